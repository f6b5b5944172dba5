import type { GraphQLSchema } from 'graphql';
import type { Plugin, Problems } from '../../index.js';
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
  // One plugin may serve several start-ups at once, and each has its own report and schema.
  const services = new WeakMap<Problems | GraphQLSchema, Service>();
  return {
    name: 'sql',
    editSchema,
    defaultResolvers(tree, hasOwnResolver, problems) {
      const service = new Service(options, hasOwnResolver);
      services.set(problems, service);
      return service.resolvers(tree);
    },
    finishSchema(schema, problems) {
      services.set(schema, services.get(problems)!).get(schema)!.check(schema, problems);
    },
    afterTransform(schema, problems) {
      services.set(schema, services.get(problems)!).get(schema)!.noteWrappers(schema);
    },
    addedTypes: {
      scalars: { BigInt: 'string', Decimal: 'string', Date: 'string', Time: 'string', DateTime: 'string' },
      context: { db: 'graphfold/sql#Database' },
    },
    async onStart(schema, problems) {
      const { database, tables } = await shared.open();
      services.get(schema)!.start(database, tables, problems);
    },
    context: ({ context }) =>
      'db' in context && context.db !== undefined ? undefined : { db: shared.kysely },
    onClose: () => shared.close(),
  };
}
