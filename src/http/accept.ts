import type { IncrementalFormat } from '../graphql/incremental.js';
import { parseMediaType } from './media-type.js';

export const JSON_TYPE = 'application/json';
export const GRAPHQL_RESPONSE_TYPE = 'application/graphql-response+json';

export type JsonType = typeof JSON_TYPE | typeof GRAPHQL_RESPONSE_TYPE;

/** What a client takes in reply. */
export interface Accepted {
  /** The JSON type that it prefers, if it takes either. */
  readonly json: JsonType | undefined;
  /** The types that it names outright. */
  readonly named: ReadonlySet<string>;
  readonly takesEvents: boolean;
  readonly incrementalFormat: IncrementalFormat | undefined;
}

export function parseAccept(header: string | undefined): Accepted {
  const qualities = new Map<string, number>();
  for (const range of (header?.trim() ? header : '*/*').split(',')) {
    const { name, parameters } = parseMediaType(range);
    const quality = Number(parameters.get('q') ?? 1);
    qualities.set(name, Number.isNaN(quality) ? 1 : quality);
  }
  // A wildcard means the older type, which is what clients that say nothing more can read.
  const wildcard = qualities.get('application/*') ?? qualities.get('*/*') ?? 0;
  const plain = qualities.get(JSON_TYPE) ?? wildcard;
  const graphql = qualities.get(GRAPHQL_RESPONSE_TYPE) ?? (plain > 0 ? 0 : wildcard);
  const named = [...qualities].filter(([, quality]) => quality > 0).map(([name]) => name);
  const firstNamed = named.find((name) => name === JSON_TYPE || name === GRAPHQL_RESPONSE_TYPE);
  const best =
    plain === graphql ? (firstNamed ?? JSON_TYPE) : plain > graphql ? JSON_TYPE : GRAPHQL_RESPONSE_TYPE;
  const takesEvents = named.includes('text/event-stream');
  const isLegacy = /deferSpec="?20220824/i.test(header ?? '') && !/incrementalSpec/i.test(header ?? '');
  const takesParts = takesEvents || named.includes('multipart/mixed');
  return {
    json: plain > 0 || graphql > 0 ? best : undefined,
    named: new Set(named),
    takesEvents,
    incrementalFormat: takesParts ? (isLegacy ? 'legacy' : 'current') : undefined,
  };
}
