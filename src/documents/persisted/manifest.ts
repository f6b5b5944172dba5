import { createHash } from 'node:crypto';
import { Report } from '../../diagnostics/report.js';
import { toPath, type Location } from '../../files/find.js';
import { readText } from '../../files/read-text.js';
import { messageOf } from '../../values/describe.js';
import { isRecord } from '../../values/guards.js';

export const APOLLO_FORMAT = 'apollo-persisted-query-manifest';

export function sha256(text: string): string {
  return createHash('sha256').update(text).digest('hex');
}

/** Id to text, from Apollo's manifest or Relay's map, given as a value or as the place of a JSON file. */
export function loadManifest(source: Location | object): Map<string, string> {
  const report = new Report();
  let manifest: unknown = source;
  let file = 'options.persisted.documents';
  const fail = (problem: string): never => {
    const help =
      'Give the output of "graphfold persist", an Apollo manifest, or a JSON object of ids and texts.';
    report.error(`The persisted-operation manifest ${problem}.`, [{ file }], help);
    throw report.toError();
  };

  if (typeof source === 'string' || source instanceof URL) {
    const read = readText(toPath(source), report);
    report.throwIfErrors();
    file = read.file;
    try {
      manifest = JSON.parse(read.text);
    } catch (error) {
      fail(`is not valid JSON: ${messageOf(error)}`);
    }
  }

  const documents = new Map<string, string>();
  for (const [id, text] of entriesOf(manifest, fail)) {
    if (typeof id !== 'string' || typeof text !== 'string')
      return fail(`has no text for the id "${String(id)}"`);
    if ((documents.get(id) ?? text) !== text) fail(`has two different texts for the id "${id}"`);
    documents.set(id, text);
  }
  return documents;
}

function entriesOf(
  manifest: unknown,
  fail: (problem: string) => never,
): Iterable<readonly [unknown, unknown]> {
  if (manifest instanceof Map) return manifest;
  if (!isRecord(manifest)) return fail('is not a JSON object');
  if (!Array.isArray(manifest.operations)) return Object.entries(manifest);
  if ((manifest.version ?? 1) !== 1)
    return fail(`has version ${JSON.stringify(manifest.version)}; only 1 is known`);
  return manifest.operations.map((entry: unknown) =>
    isRecord(entry) ? [entry.id, entry.body] : [entry, undefined],
  );
}
