import type { Plugin } from '../../index.js';
import { currentBuild, type Build } from '../../plugin.js';
import { SharedDatabase } from './database/shared.js';
import { checkOptions, type SqlOptions } from './options.js';
import { editSchema } from './schema/edit.js';
import { Service } from './service.js';

export type { AnyKysely as Database } from './database/database.js';
export type { RowFilter, RowRule, SqlOptions } from './options.js';

/** Serves the types with `@table` from a database, and sets `context.db`. */
export function sql<Context = unknown>(options: SqlOptions<Context>): Plugin<Context>;
export function sql(options: SqlOptions): Plugin;
export function sql(options: SqlOptions): Plugin {
  checkOptions(options);
  const shared = new SharedDatabase({
    ...options,
    timeoutMs: options.timeoutMs === false ? 0 : options.timeoutMs,
  });
  const stateOf = (build: Build): { service?: Service } => build.state(shared, () => ({}));
  return {
    name: 'sql',
    editSchema,
    defaultResolvers: (tree, hasOwnResolver, problems) =>
      (stateOf(currentBuild(problems)).service = new Service(options, hasOwnResolver)).resolvers(tree),
    finishSchema(schema, problems) {
      const build = currentBuild(schema, problems);
      (stateOf(build).service ??= stateOf(currentBuild(problems)).service!).check(schema, build, problems);
    },
    afterTransform: (schema, problems) => currentBuild(schema, problems).guards.enforce(schema),
    addedTypes: {
      scalars: { BigInt: 'string', Decimal: 'string', Date: 'string', Time: 'string', DateTime: 'string' },
      context: { db: 'graphfold/sql#Database' },
    },
    async onStart(schema, problems) {
      const build = currentBuild(schema, problems);
      const { database, tables } = await shared.open();
      build.cacheKeyParts.push(await database.identify());
      stateOf(build).service!.start(database, tables, problems);
    },
    context: (request) =>
      'db' in request.context && request.context.db !== undefined
        ? undefined
        : { db: shared.database?.kyselyFor(request) },
    onClose: () => shared.close(),
  };
}
