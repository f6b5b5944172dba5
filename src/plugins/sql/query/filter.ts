// From a filter, as a client or a rule writes it, to a condition.
import { isRecord, toList } from '../../../plugin.js';
import type { Column } from '../database/catalog.js';
import { columnNamed, type Entity, type Relation } from '../model/entity.js';
import { BadValue, parseValue, type Value } from '../values/parse.js';
import { all, any, not, type Comparison, type Condition } from './condition.js';

/** What differs between a client's filter and a rule's. */
export interface Author {
  readonly isRule: boolean;
  /** Throws unless the author may look at this field. */
  demand(entity: Entity, fieldName: string): void;
  /** Only what the author may see counts as related. */
  related(relation: Relation, where: Condition): Condition;
  refusal(message: string): Error;
}

const COMPARISONS = new Map<string, Comparison>([
  ['eq', '='],
  ['ne', '<>'],
  ['lt', '<'],
  ['lte', '<='],
  ['gt', '>'],
  ['gte', '>='],
]);

// Planning a statement takes far longer than reading it, and SQLite refuses a very deep one.
const MOST_PARTS = 300;
const MOST_RELATIONS = 12;
const MOST_LEVELS = 16;

export function readFilter(filter: unknown, entity: Entity, path: string, author: Author): Condition {
  return new FilterReader(author).read(filter, entity, path);
}

class FilterReader {
  readonly #author: Author;
  #parts = 0;
  #relations = 0;
  #levels = 0;

  constructor(author: Author) {
    this.#author = author;
  }

  read(filter: unknown, entity: Entity, path: string, mayBeEmpty = !this.#author.isRule): Condition {
    if (++this.#levels > MOST_LEVELS)
      throw this.#author.refusal(`A filter may have at most ${MOST_LEVELS} levels.`);
    const parts = this.#entries(filter, path, mayBeEmpty).map(([name, value, at]) => {
      if (name === 'not') return not(this.read(value, entity, at));
      if (name !== 'and' && name !== 'or') return this.#field(name, value, entity, at);
      if (this.#author.isRule && name === 'and' && toList(value).length === 0)
        throw this.#author.refusal(`${at} is empty.`);
      return (name === 'and' ? all : any)(
        toList(value).map((item, index) => this.read(item, entity, `${at}[${index}]`)),
      );
    });
    this.#levels--;
    return all(parts);
  }

  #field(name: string, value: unknown, entity: Entity, path: string): Condition {
    this.#author.demand(entity, name);
    const relation = entity.relations.get(name);
    if (relation) return this.#relation(relation, value, path);
    const column = columnNamed(name, entity);
    if (!column) throw this.#author.refusal(`${path} is no field or column of ${entity.name}.`);
    return all(
      this.#entries(value, path, false).map(([operator, operand, at]) =>
        this.#operator(column, operator, operand, at),
      ),
    );
  }

  #relation(relation: Relation, value: unknown, path: string): Condition {
    const related = (filter: unknown, at: string, isNegated = false): Condition => {
      if (++this.#relations > MOST_RELATIONS && !this.#author.isRule)
        throw this.#author.refusal(`A filter may follow at most ${MOST_RELATIONS} relations.`);
      const where = this.read(filter, relation.target, at, true);
      return this.#author.related(relation, isNegated ? not(where) : where);
    };
    if (!relation.isToMany) return related(value, path);
    return all(
      this.#entries(value, path, false).map(([quantifier, filter, at]) => {
        if (quantifier === 'some') return related(filter, at);
        if (quantifier === 'none' || quantifier === 'every')
          return not(related(filter, at, quantifier === 'every'));
        throw this.#author.refusal(`${at} is not one of some, every and none.`);
      }),
    );
  }

  #operator(column: Column, name: string, operand: unknown, path: string): Condition {
    if (name === 'isNull' && typeof operand === 'boolean') return { kind: 'null', column, isNull: operand };
    if (column.kind === 'json' || column.isList)
      throw this.#author.refusal(`${path} cannot be used on JSON or a list.`);
    const operator = COMPARISONS.get(name);
    if (operator) return { kind: 'compare', column, operator, value: this.#value(column, operand, path) };
    if (name === 'in') {
      const values = toList(operand).map((item) => this.#value(column, item, path));
      return values.length > 0 && { kind: 'in', column, values };
    }
    if (name !== 'contains' && name !== 'startsWith')
      throw this.#author.refusal(`${path} is not an operator with its operand.`);
    const text = this.#value({ ...column, kind: 'text', labels: undefined }, operand, path) as string;
    return { kind: 'text', column, text, isPrefix: name === 'startsWith' };
  }

  #value(column: Column, operand: unknown, path: string): Value {
    try {
      return parseValue(column, operand);
    } catch (error) {
      throw error instanceof BadValue ? this.#author.refusal(`${path} ${error.message}.`) : error;
    }
  }

  /** What is left out by mistake must never widen a filter. An unset variable leaves an empty object behind. */
  #entries(value: unknown, path: string, mayBeEmpty: boolean): (readonly [string, unknown, string])[] {
    if (!isRecord(value))
      throw this.#author.refusal(
        `${path} must be an object, but is ${value === null ? 'null' : typeof value}.`,
      );
    const entries = Object.entries(value);
    if (entries.length === 0 && !mayBeEmpty)
      throw this.#author.refusal(`${path} is empty. Give it a condition, or leave it out.`);
    this.#parts += entries.length || 1;
    if (this.#parts > MOST_PARTS && !this.#author.isRule)
      throw this.#author.refusal(
        `A filter may have at most ${MOST_PARTS} parts. "in" takes a list of any length.`,
      );
    return entries.map(([name, operand]) => {
      if (operand === null || operand === undefined)
        throw this.#author.refusal(`${path}.${name} is ${operand}. Leave it out, or use isNull.`);
      return [name, operand, `${path}.${name}`];
    });
  }
}
