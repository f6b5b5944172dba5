import { defaultFieldResolver, isObjectType, type GraphQLSchema } from 'graphql';
import type { Problems, SyntaxTree } from '../../index.js';
import { getOrCreate, type Build } from '../../plugin.js';
import type { Table } from './database/catalog.js';
import type { Database } from './database/database.js';
import { bindModel, type Model } from './model/bind.js';
import type { Rule } from './model/entity.js';
import { Names } from './model/names.js';
import type { SqlOptions } from './options.js';
import { cursorKeysOf } from './query/cursors.js';
import { Allowances } from './resolvers/allowance.js';
import { Scopes, type Resolver } from './resolvers/inherited.js';
import { resolversOf } from './resolvers/resolvers.js';
import type { Source } from './resolvers/source.js';
import { isObjectNode } from './schema/declared.js';
import { actionsOf, useOf } from './schema/directives.js';
import { checkGuards, registerGuards } from './schema/guards.js';
import { readOutline, type HasOwnResolver, type Outline } from './schema/outline.js';
import { SCALARS } from './values/scalars.js';

/** Resolvers are bound before the database is open, so each is handed out first and given its work later. */
class Slot {
  work: Resolver = () => {
    throw new Error('sql() has not started.');
  };
  readonly resolve: Resolver = (parent, args, context, info) => this.work(parent, args, context, info);
}

/** One start-up's schema, from its SDL to its resolvers. */
export class Service {
  readonly #options: SqlOptions;
  readonly #hasOwnResolver: HasOwnResolver;
  readonly #slots = new Map<string, Slot>();
  readonly #scopes = new Scopes();
  #outline: Outline | undefined;
  #plain = new Map<string, Set<string>>();

  constructor(options: SqlOptions, hasOwnResolver: HasOwnResolver) {
    this.#options = options;
    this.#hasOwnResolver = hasOwnResolver;
  }

  resolvers(tree: SyntaxTree): Record<string, unknown> {
    const map = new Map<string, unknown>();
    for (const type of tree.ast.definitions.filter(isObjectNode)) {
      const served = type.fields?.filter((field) => useOf(type, 'table') ?? actionsOf(field)[0]) ?? [];
      const entries = served.map(({ name }) => [
        name.value,
        this.#slotAt(`${type.name.value}.${name.value}`).resolve,
      ]);
      if (entries.length > 0) map.set(type.name.value, Object.fromEntries(entries));
    }
    for (const [name, { functions }] of SCALARS)
      if (functions && tree.find(name)?.kind.startsWith('Scalar')) map.set(name, functions);
    return Object.fromEntries(map);
  }

  check(schema: GraphQLSchema, build: Build, problems: Problems): void {
    const rules = (this.#options.rows ?? {}) as Record<string, Rule>;
    const outline = (this.#outline = readOutline(
      schema,
      build.guards,
      this.#hasOwnResolver,
      Object.keys(rules),
      problems,
    ));
    for (const type of Object.values(schema.getTypeMap()).filter(isObjectType)) {
      for (const field of Object.values(type.getFields())) {
        // The plugin's own fields record their arguments as middleware leaves them.
        const isServed = this.#outline.served.has(field) && !this.#hasOwnResolver(type.name, field.name);
        const recording = !isServed && this.#scopes.around(field, field.resolve ?? defaultFieldResolver);
        if (recording) field.resolve = recording;
      }
    }
    registerGuards(outline, rules);
    build.guards.enforce(schema);
    build.whenFinished((final) => {
      checkGuards(outline, problems);
      this.#plain = this.#plainFieldsOf(final);
    });
  }

  /** By type, the fields of the final schema that have nothing of the user's in them. */
  #plainFieldsOf(schema: GraphQLSchema): Map<string, Set<string>> {
    const types = Object.values(schema.getTypeMap()).filter(isObjectType);
    return new Map(
      types.map((type) => {
        const fields = Object.values(type.getFields()).filter(
          ({ name, resolve }) => resolve === this.#slots.get(`${type.name}.${name}`)?.resolve,
        );
        return [type.name, new Set(fields.map(({ name }) => name))];
      }),
    );
  }

  start(database: Database, tables: readonly Table[], problems: Problems): void {
    const { rows = {}, cursorSecret, maxRows = 100_000, maxStatements = 500 } = this.#options;
    const model = bindModel(
      rows as Record<string, Rule>,
      new Names(tables, database.dialect, this.#outline!, problems),
    );
    noteChangingIds(model, this.#outline!);
    if (cursorSecret === undefined) warnOfPrivateKeys(model, problems);
    const source: Source = {
      database,
      allowances: new Allowances({ maxRows, maxStatements }),
      scopes: this.#scopes,
      cursorKeys: cursorKeysOf(cursorSecret),
      isPlain: (typeName, fieldName) => this.#plain.get(typeName)?.has(fieldName) ?? false,
    };
    for (const [coordinate, work] of resolversOf(model, source)) this.#slotAt(coordinate).work = work;
  }

  #slotAt(coordinate: string): Slot {
    return getOrCreate(this.#slots, coordinate, () => new Slot());
  }
}

function warnOfPrivateKeys({ fields }: Model, problems: Problems): void {
  const paged = [...fields.values()].filter(
    ({ shape, entity }) => shape === 'connection' && entity.hasPrivateKey,
  );
  for (const { name, type } of new Set(paged.map(({ entity }) => entity))) {
    problems.warn(
      `Not every client may read the key of ${name}, so its cursors are encrypted, and work only in the process that made them.`,
      [type.astNode?.name],
      'Give sql() a "cursorSecret".',
    );
  }
}

/** The result of such an update does not tell the row's old id, so a cache must evict the whole type. */
function noteChangingIds({ fields }: Model, { guards }: Outline): void {
  for (const { action, field, entity, values, key } of fields.values()) {
    const id = entity.columns.get('id');
    const writesId = values.all.some(
      (input) => !key.includes(input) && input.column.position === id?.position,
    );
    if (action === 'update' && writesId) guards.dependsOn(field, entity.type);
  }
}
