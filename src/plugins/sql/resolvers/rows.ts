import { allNamed, type Column } from '../database/catalog.js';
import type { Cell, Cells, Dialect } from '../database/dialect.js';
import type { Entity } from '../model/entity.js';
import { decodeCell, decodeGiven } from '../values/decode.js';
import { parseValue, unlessBad } from '../values/parse.js';

/**
 * A row that the plugin has read. A whole one has each column as a property, under its field's name and its own.
 * Any other has only the cells that were asked for, and never reaches a user's function.
 */
export class Row {
  readonly #entity: Entity;
  readonly #cells: Cells;
  readonly #isWhole: boolean;

  constructor(entity: Entity, cells: Cells, isWhole: boolean) {
    this.#entity = entity;
    this.#cells = cells;
    this.#isWhole = isWhole;
    if (!isWhole) return;
    const members = this as Record<string, unknown>;
    for (const [name, column] of propertiesOf(entity))
      members[name] = decodeCell(column, cells[`c${column.position}`]);
  }

  /** Undefined if the row lacks the column. `alias` is that of its cell. */
  static valueIn(
    row: unknown,
    entity: Entity,
    name: string,
    column: Column,
    alias: string,
    dialect: Dialect,
  ): unknown {
    if (!Row.#isOf(row, entity)) {
      const given = givenValue(row, entity, column, name);
      return given === undefined ? undefined : decodeGiven(column, given, dialect);
    }
    if (row.#isWhole) return (row as unknown as Record<string, unknown>)[name];
    const cell = row.#cells[alias];
    return cell === undefined ? undefined : decodeCell(column, cell);
  }

  /** As another table would hold them. Null if that can match no row, and undefined if the row lacks one. */
  static keyIn(
    row: unknown,
    entity: Entity,
    columns: readonly Column[],
    dialect: Dialect,
  ): Cell[] | null | undefined {
    const cells = columns.map((column) =>
      Row.#isOf(row, entity) ? row.#cells[`c${column.position}`] : givenCell(row, entity, column, dialect),
    );
    return cells.includes(null) ? null : cells.includes(undefined) ? undefined : (cells as Cell[]);
  }

  static #isOf(row: unknown, entity: Entity): row is Row {
    return typeof row === 'object' && row !== null && #entity in row && row.#entity === entity;
  }
}

const PROPERTIES = new WeakMap<Entity, ReadonlyMap<string, Column>>();

function propertiesOf(entity: Entity): ReadonlyMap<string, Column> {
  let properties = PROPERTIES.get(entity);
  if (!properties) {
    const seenAs = (column: Column): Column =>
      [...entity.columns.values()].find(({ position }) => position === column.position) ?? column;
    const own = entity.table.columns.filter(({ name }) => name !== '__proto__');
    properties = new Map([...own.map((column) => [column.name, seenAs(column)] as const), ...entity.columns]);
    PROPERTIES.set(entity, properties);
  }
  return properties;
}

/** A user's row may have a column under its field's name or its own, in any letter case. */
function givenValue(row: unknown, entity: Entity, column: Column, fieldName?: string): unknown {
  const members = Object(row) as Record<string, unknown>;
  const read = (name: string): unknown => (typeof members[name] === 'function' ? undefined : members[name]);
  const names =
    fieldName === undefined
      ? [...entity.columns].filter(([, { position }]) => position === column.position).map(([name]) => name)
      : [fieldName];
  // A field may have the name of another column, and then a row of the table's own must not be misread.
  const isRaw = names.some(
    (name) => name !== column.name && entity.table.columns.some((other) => other.name === name),
  );
  for (const name of isRaw ? [column.name, ...names] : [...names, column.name])
    if (read(name) !== undefined) return read(name);
  const [alike] = allNamed(
    column.name,
    Object.keys(members).map((name) => ({ name })),
  );
  return alike && read(alike.name);
}

function givenCell(row: unknown, entity: Entity, column: Column, dialect: Dialect): Cell | null | undefined {
  const given = givenValue(row, entity, column);
  if (given === undefined || given === null) return given;
  const seen = propertiesOf(entity).get(column.name) ?? column;
  return unlessBad(() => dialect.storedOf(seen, parseValue(seen, decodeGiven(seen, given, dialect)))) ?? null;
}
