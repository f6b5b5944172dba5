import { isRecord } from '../values/guards.js';
import { parsedSizeOf } from '../limits/load/input-size.js';
import { badRequest } from '../errors/request-error.js';

/** One operation as a client asks for it, checked once at the boundary. */
export interface Params {
  readonly query: string | undefined;
  readonly operationName: string | undefined;
  readonly variables: Record<string, unknown> | undefined;
  /** The one member of `extensions` that is read. The others may be large, and are not kept. */
  readonly persistedQuery: unknown;
  readonly documentId: string | undefined;
  /** `id` and `queryId`. They count last, since some clients number their requests with `id`. */
  readonly otherIds: readonly string[];
}

const NO_IDS: readonly string[] = [];

export function readParams(raw: unknown): Params {
  if (!isRecord(raw)) throw badRequest('A request must be a JSON object with a "query".');
  const documentId = readId(raw.documentId) ?? readId(raw.doc_id);
  const hasOtherIds = documentId === undefined && (raw.id ?? raw.queryId) !== undefined;
  return {
    query: readText(raw.query, 'query'),
    operationName: readText(raw.operationName, 'operationName'),
    variables: readMap(raw.variables, 'variables'),
    persistedQuery: readMap(raw.extensions, 'extensions')?.persistedQuery,
    documentId,
    otherIds: hasOtherIds ? [raw.id, raw.queryId].flatMap((id) => readId(id) ?? []) : NO_IDS,
  };
}

/** `variables` and `extensions` may come as JSON text. Gives the memory that `readParams` will take to parse them. */
export function sizeOfTextParams(raw: unknown): number {
  if (!isRecord(raw)) return 0;
  const sizeOf = (given: unknown): number => (typeof given === 'string' ? parsedSizeOf(given) : 0);
  return sizeOf(raw.variables) + sizeOf(raw.extensions);
}

/** A value of another type is not an error, since it may not be meant as the id of a document. */
function readId(id: unknown): string | undefined {
  return typeof id === 'number' ? String(id) : typeof id === 'string' && id !== '' ? id : undefined;
}

function readText(value: unknown, name: string): string | undefined {
  if (value === undefined || value === null || value === '') return undefined;
  if (typeof value !== 'string') throw badRequest(`"${name}" must be a string.`);
  return value;
}

function readMap(given: unknown, name: string): Record<string, unknown> | undefined {
  const value = typeof given === 'string' ? parseMap(given, name) : given;
  if (value === undefined || value === null) return undefined;
  if (!isRecord(value)) throw badRequest(`"${name}" must be an object.`);
  return value;
}

function parseMap(text: string, name: string): unknown {
  try {
    return text.trim() === '' ? undefined : JSON.parse(text);
  } catch {
    throw badRequest(`"${name}" is not valid JSON.`);
  }
}
