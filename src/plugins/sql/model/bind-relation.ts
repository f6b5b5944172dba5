import { isNonNullType, type ConstDirectiveNode } from 'graphql';
import { allNamed, areSameColumns, namesOf, type Column, type Table } from '../database/catalog.js';
import { textOf, textsOf } from '../schema/directives.js';
import type { Served } from '../schema/served.js';
import type { Entity, Relation } from './entity.js';
import type { Names } from './names.js';

/** Columns of one table that hold the values of `references` in another. */
interface Pointer {
  readonly columns: readonly Column[];
  readonly references: readonly Column[];
}

export function bindRelation(
  served: Served,
  entities: ReadonlyMap<string, Entity>,
  names: Names,
): Relation | undefined {
  const [owner, target] = [entities.get(served.owner.name), entities.get(served.target.name)];
  if (!owner || !target) return undefined;
  const { use, field, coordinate } = served;
  const isToMany = served.shape !== 'one';
  const pointers = new Pointers(use, coordinate, names);
  if (!isToMany && target.rule && isNonNullType(field.type)) {
    names.problems.error(
      `${coordinate} is non-null, but the rule of ${target.name} may hide the row.`,
      [field.astNode?.type],
      `Make it ${target.name}.`,
    );
  }

  const joinName = textOf(use, 'through');
  if (joinName !== undefined) {
    const table = names.table(joinName, undefined, use);
    const toOwn = table && pointers.find(table, owner, 'via');
    const toFar = toOwn && pointers.find(table, target, 'to', toOwn.columns);
    if (!toFar) return undefined;
    const standIns = [...entities.values()].filter((entity) => entity.table === table);
    const through = { table, toOwn: toOwn.columns, toFar: toFar.columns, entities: standIns };
    return { target, isToMany, own: toOwn.references, far: toFar.references, through };
  }
  if (textsOf(use, 'to'))
    names.problems.error(
      `"to" is for a join table, but ${coordinate} has none.`,
      [use],
      'Add "through", or use "references".',
    );

  if (isToMany || pointers.areOnTarget(owner, target)) {
    const back = pointers.find(target.table, owner, 'via');
    return back && { target, isToMany, own: back.references, far: back.columns };
  }
  const forth = pointers.find(owner.table, target, 'via');
  const nullable = forth?.columns.find(({ isNullable }) => isNullable);
  if (nullable && isNonNullType(field.type) && !owner.table.isView) {
    names.problems.error(
      `${coordinate} is non-null, but its column "${nullable.name}" may be NULL.`,
      [field.astNode?.type],
      `Make it ${target.name}, or make the column NOT NULL.`,
    );
  }
  return forth && { target, isToMany, own: forth.columns, far: forth.references };
}

/** Finds the columns of one use of @relation, by their names or by the foreign keys. */
class Pointers {
  readonly #use: ConstDirectiveNode;
  readonly #coordinate: string;
  readonly #names: Names;

  constructor(use: ConstDirectiveNode, coordinate: string, names: Names) {
    this.#use = use;
    this.#coordinate = coordinate;
    this.#names = names;
  }

  /** Whether a relation to one is the far end of a foreign key. */
  areOnTarget(owner: Entity, target: Entity): boolean {
    const via = textsOf(this.#use, 'via');
    const keysFrom = (from: Table, to: Table): number =>
      from.foreignKeys.filter(
        (key) => key.target === to && (!via || areSameColumns(key.columns, named(via, from))),
      ).length;
    if (keysFrom(owner.table, target.table) > 0) return false;
    return (
      keysFrom(target.table, owner.table) > 0 ||
      (via !== undefined &&
        named(via, owner.table).length < via.length &&
        named(via, target.table).length === via.length)
    );
  }

  find(from: Table, to: Entity, argument: 'via' | 'to', taken: readonly Column[] = []): Pointer | undefined {
    const given = textsOf(this.#use, argument);
    const keys = from.foreignKeys.filter(({ target }) => target === to.table);
    if (!given)
      return this.#only(
        keys.filter(({ columns }) => !areSameColumns(columns, taken)),
        from,
        to,
        argument,
      );

    const columns = this.#names.columns(given, from, this.#use);
    if (!columns) return undefined;
    const referred = argument === 'via' ? textsOf(this.#use, 'references') : undefined;
    const key = keys.find((candidate) => areSameColumns(candidate.columns, columns));
    if (key && !referred) return key;
    const references = referred ? this.#names.columns(referred, to.table, this.#use) : to.key;
    if (!references) return undefined;
    const misfit = columns.find((column, index) => !areComparable(column, references[index]));
    if (!misfit && columns.length === references.length) return { columns, references };
    const describe = (list: readonly Column[]): string =>
      list.map(({ name, declared }) => `"${name}" (${declared})`).join(', ');
    return this.#names.refuse(
      `${this.#coordinate} would compare ${describe(columns)} with ${describe(references)}.`,
      [this.#use],
      'Name the columns that they point at with "references".',
    );
  }

  #only(keys: readonly Pointer[], from: Table, to: Entity, argument: string): Pointer | undefined {
    const distinct = keys.filter(
      (key) => key === keys.find(({ columns }) => areSameColumns(columns, key.columns)),
    );
    if (distinct.length === 1) return distinct[0];
    const choices = distinct.map(({ columns }) => `${argument}: ${JSON.stringify(namesOf(columns))}`);
    const between = `from "${from.name}" to "${to.table.name}"`;
    return this.#names.refuse(
      distinct.length === 0
        ? `${this.#coordinate} has no foreign key ${between} to follow.`
        : `${this.#coordinate} could follow ${distinct.length} foreign keys ${between}.`,
      [this.#use],
      distinct.length === 0
        ? `Name the columns with ${argument}: ["..."], or a join table with through: "...".`
        : `Add ${choices.join(' or ')}.`,
    );
  }
}

function named(names: readonly string[], table: Table): Column[] {
  return names.flatMap((name) => allNamed(name, table.columns).slice(0, 1));
}

/** SQLite compares anything, and PostgreSQL would fail at the first request. */
function areComparable(a: Column, b: Column | undefined): boolean {
  const familyOf = ({ kind }: Column): string => (kind === 'decimal' ? 'integer' : kind);
  return b !== undefined && (a.operandType === undefined || familyOf(a) === familyOf(b));
}
