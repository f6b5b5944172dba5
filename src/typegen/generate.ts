import {
  isCompositeType,
  isEnumType,
  isIntrospectionType,
  isObjectType,
  isScalarType,
  isSpecifiedScalarType,
  type GraphQLSchema,
} from 'graphql';
import type { Options } from '../api/options.js';
import { Report } from '../diagnostics/report.js';
import { didYouMean } from '../diagnostics/suggest.js';
import type { ScalarTypes } from '../hooks/type-options.js';
import { dataTypeOf } from './data-types.js';
import { middlewareTypesOf } from './middleware-types.js';
import { contextOf, pluginExportsOf } from './plugin-types.js';
import { COMPLETE, HEADER, HELPERS } from './prelude.js';
import { ResolverTypes } from './resolver-types.js';
import { tableTypesOf } from './table-rows.js';
import { interfaceOf, member } from './text.js';
import { TypeMap } from './type-map.js';

/** The text of the types file that will stand at `outPath`. Throws a `SchemaError` if `options.types` is wrong. */
export function generateTypes(schema: GraphQLSchema, options: Options, outPath: string): string {
  const report = new Report();
  const { types: settings = {}, plugins = [] } = options;
  const all = Object.values(schema.getTypeMap());
  checkKeys(
    'models',
    settings.models,
    all.filter((type) => isCompositeType(type) || isEnumType(type)),
    report,
  );
  checkKeys('scalars', settings.scalars, all.filter(isScalarType), report);

  checkKeys(
    'payloads',
    settings.payloads,
    Object.values(schema.getSubscriptionType()?.getFields() ?? {}),
    report,
  );
  const added = plugins.flatMap((plugin) => plugin.addedTypes ?? []);
  const scalars = Object.assign({}, ...added.map((own) => own.scalars), settings.scalars) as ScalarTypes;
  const types = new TypeMap(schema, { ...settings, scalars }, tableTypesOf(schema, plugins), outPath, report);
  const resolverTypes = new ResolverTypes(
    schema,
    types,
    plugins.flatMap((plugin) => plugin.typeHooks ?? []),
  );
  // By name, so that renaming a schema file does not reorder this one.
  const own = all
    .filter((type) => !isIntrospectionType(type) && !isSpecifiedScalarType(type))
    .sort((a, b) => (a.name < b.name ? -1 : 1));
  const parts = own.map((type) => ({
    type,
    data: dataTypeOf(type, schema, types),
    resolvers: resolverTypes.of(type),
  }));
  const context = contextOf(settings, added, types);
  const extras = [
    ...middlewareTypesOf(own, schema, types, resolverTypes),
    ...pluginExportsOf(added, schema, types, resolverTypes),
  ];
  report.throwIfErrors();

  const head = [
    HEADER,
    '/* eslint-disable */',
    "import type { GraphQLResolveInfo, GraphQLScalarType } from 'graphql';",
    ...types.references.imports,
  ];
  const blocks = [
    head.join('\n'),
    `export type Context = ${context};`,
    ...parts.flatMap(({ data, resolvers }) => [data ?? [], resolvers?.declarations ?? []].flat()),
    interfaceOf(
      'Resolvers',
      parts.flatMap(({ type, resolvers }) => (resolvers ? member(type.name, resolvers.entry, true) : [])),
      { description: 'Any part of the resolver map, as one module gives it.' },
    ),
    interfaceOf(
      'Parents',
      own.filter(isObjectType).map((type) => member(type.name, resolverTypes.parentOf(type), false)),
    ),
    ...extras,
    ...types.rowDeclarations(),
    COMPLETE,
    HELPERS,
  ];
  return `${blocks.join('\n\n')}\n`;
}

function checkKeys(
  option: string,
  given: object | undefined,
  candidates: readonly { name: string }[],
  report: Report,
): void {
  const names = candidates.map(({ name }) => name);
  for (const name of Object.keys(given ?? {}).filter((key) => !names.includes(key))) {
    report.error(
      `"types.${option}" names ${name}, which is no such ${option === 'payloads' ? 'subscription' : 'type'} of the schema.`,
      [],
      didYouMean(name, names, 'Remove it.'),
    );
  }
}
