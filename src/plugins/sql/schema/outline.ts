// All that can be read and checked with no database.
import {
  getNamedType,
  getNullableType,
  isInterfaceType,
  isLeafType,
  isObjectType,
  type GraphQLObjectType,
  type GraphQLSchema,
} from 'graphql';
import type { Problems } from '../../../index.js';
import { didYouMean, type Guards } from '../../../plugin.js';
import { InputChecks } from './check-inputs.js';
import { actionsOf, textOf, useOf, usesOf } from './directives.js';
import { inherits, isTable, readServed, resultOf, type Field, type Served } from './served.js';

/** Whether the user resolves this field, or implements this scalar. */
export type HasOwnResolver = (typeName: string, fieldName?: string) => boolean;

export interface Outline {
  readonly schema: GraphQLSchema;
  readonly guards: Guards;
  readonly tables: readonly GraphQLObjectType[];
  readonly served: ReadonlyMap<Field, Served>;
  readonly inputs: Pick<InputChecks, 'compared' | 'ordered' | 'uses'>;
  readonly hasOwnResolver: HasOwnResolver;
}

export function readOutline(
  schema: GraphQLSchema,
  guards: Guards,
  hasOwnResolver: HasOwnResolver,
  ruleNames: readonly string[],
  problems: Problems,
): Outline {
  const types = Object.values(schema.getTypeMap());
  const tables = types.filter(isTable);
  const inputs = new InputChecks(schema, problems);
  const outline = { schema, guards, tables, served: new Map<Field, Served>(), inputs, hasOwnResolver };
  for (const owner of types.filter((type) => isObjectType(type) || isInterfaceType(type))) {
    for (const field of Object.values(owner.getFields())) {
      const isOwn = hasOwnResolver(owner.name, field.name);
      const served = isObjectType(owner) ? readServed(owner, field, isOwn, schema, problems) : undefined;
      if (served) outline.served.set(field, served);
      if (served && !isOwn) inputs.check(served);
      checkPlacement(owner, field, outline, problems);
    }
  }
  checkRules(tables, ruleNames, problems);
  return outline;
}

function checkPlacement(
  owner: { readonly name: string },
  field: Field,
  { schema, hasOwnResolver }: Outline,
  problems: Problems,
): void {
  const coordinate = `${owner.name}.${field.name}`;
  const refuse = (name: string, problem: string, help: string): void => {
    for (const use of usesOf(field.astNode, name))
      problems.error(`@${name} on ${coordinate} would have no effect: ${problem}.`, [use], help);
  };
  const [action] = actionsOf(field.astNode);
  const isOwn = hasOwnResolver(owner.name, field.name);
  if (isInterfaceType(owner)) {
    for (const name of ['column', 'filter', 'order', ...(action ? [action.name.value] : [])])
      refuse(name, 'it is an interface', 'Put it on the field of each type.');
    return;
  }
  if (!isTable(owner)) {
    for (const name of ['column', 'filter', 'order'])
      refuse(name, `${owner.name} has no @table`, 'Add @table to the type.');
  } else if (action) {
    for (const name of ['column', 'order', ...(action.name.value === 'relation' ? [] : ['filter'])])
      refuse(name, 'it is no column', 'Remove it. A relation names its columns with "via".');
  } else if (!isOwn && resultOf(field, schema)) {
    problems.error(
      `Nothing resolves ${coordinate}, which leads to another table.`,
      [field.astNode],
      'Add @relation.',
    );
  } else if (!isLeafType(getNullableType(field.type)) || getNamedType(field.type).name === 'JSON') {
    refuse('order', `${String(field.type)} has no order`, 'Remove it.');
  }
  for (const argument of field.args) {
    const use = useOf(argument.astNode, 'equals');
    if (!use || inherits(argument) || (action && !isOwn && action.name.value !== 'insert')) continue;
    problems.error(
      `@equals on ${coordinate}(${argument.name}:) would have no effect.`,
      [use],
      'Put it on a field that the plugin reads rows for, or add "inherit: true" for the relations below.',
    );
  }
}

function checkRules(
  tables: readonly GraphQLObjectType[],
  ruleNames: readonly string[],
  problems: Problems,
): void {
  const unused = new Set(ruleNames);
  for (const { astNode } of tables) {
    const use = useOf(astNode, 'table');
    const name = textOf(use, 'rows');
    if (name === undefined) continue;
    unused.delete(name);
    if (!ruleNames.includes(name))
      problems.error(
        `There is no rule "${name}".`,
        [use],
        didYouMean(name, ruleNames, 'Add it to sql({ rows }).'),
      );
  }
  for (const name of unused)
    problems.warn(
      `No type uses the rule "${name}".`,
      [],
      `Add rows: "${name}" to a type's @table, or remove the rule.`,
    );
}
