import { isObjectType, type GraphQLArgument } from 'graphql';
import { didYouMean } from '../../../plugin.js';
import { namesOf } from '../database/catalog.js';
import { columnNameOf, inherits } from '../schema/served.js';
import { bindEntity } from './bind-entity.js';
import { bindField, type BoundField } from './bind-field.js';
import { bindRelation } from './bind-relation.js';
import { columnNamed, type Entity, type Rule } from './entity.js';
import type { Names } from './names.js';

export interface Model {
  readonly entities: ReadonlyMap<string, Entity>;
  /** By coordinate. */
  readonly fields: ReadonlyMap<string, BoundField>;
}

/** Checks the schema against the database. What has a problem is reported and left out. */
export function bindModel(rules: Readonly<Record<string, Rule>>, names: Names): Model {
  const { tables, served, hasOwnResolver } = names.outline;
  const entities = new Map<string, Entity>();
  for (const type of tables) {
    const entity = bindEntity(type, rules, names);
    if (entity) entities.set(type.name, entity);
  }
  const inherited = Object.values(names.outline.schema.getTypeMap())
    .filter(isObjectType)
    .flatMap((type) => Object.values(type.getFields()).flatMap(({ args }) => args.filter(inherits)));
  if (entities.size === tables.length)
    for (const argument of inherited) checkInherited(argument, [...entities.values()], names);

  const fields = new Map<string, BoundField>();
  for (const one of served.values()) {
    const entity = entities.get(one.target.name);
    const relation = one.action === 'relation' ? bindRelation(one, entities, names) : undefined;
    if (relation) entities.get(one.owner.name)!.relations.set(one.field.name, relation);
    if (!entity || (one.action === 'relation' && !relation) || hasOwnResolver(one.owner.name, one.field.name))
      continue;
    const bound = bindField(one, entity, relation, inherited.map(columnNameOf), names);
    if (bound) fields.set(one.coordinate, bound);
  }
  return { entities, fields };
}

function checkInherited(argument: GraphQLArgument, entities: readonly Entity[], { problems }: Names): void {
  const name = columnNameOf(argument);
  if (entities.some((entity) => columnNamed(name, entity))) return;
  const known = entities.flatMap(({ table }) => namesOf(table.columns));
  problems.error(
    `No table has the column "${name}".`,
    [argument.astNode],
    didYouMean(name, known, 'Name one with @equals(column:).'),
  );
}
