import type { Options } from '../../api/options.js';
import type { Diagnostic } from '../../diagnostics/diagnostic.js';
import { rootsOf } from '../../files/locations.js';
import { resolverSelectorsOf } from '../../resolvers/load/contributions.js';
import type { Project } from '../../project/project.js';
import { schemaSelectorsOf } from '../../resolvers/load/schema-sources.js';
import { ignore } from '../../values/promises.js';
import { diagnosticsOf } from '../exit.js';
import { loadCheckedShape, TypesFile, typesPathOf } from '../types-file.js';
import type { WorkerMessage } from './messages.js';

export function sourcesOf(options: Options): WorkerMessage {
  const roots = rootsOf([...schemaSelectorsOf(options), ...resolverSelectorsOf(options.resolvers)]);
  return { kind: 'sources', roots, typesPath: typesPathOf(options) };
}

/** Also if start-up fails: a resolver that no longer fits the schema is mended with the new types in hand. */
export async function refreshTypes(options: Options, project: Promise<Project>): Promise<Diagnostic[]> {
  const schema = await project.then(
    ({ untransformed }) => untransformed,
    () => loadCheckedShape(options).catch(ignore),
  );
  try {
    if (schema) new TypesFile(schema, options, typesPathOf(options)).write();
    return [];
  } catch (error) {
    return diagnosticsOf(error).map((problem) => ({ ...problem, severity: 'warning' }));
  }
}
