import { andThen, getOrCreate, toList, type MaybePromise } from '../../../plugin.js';
import type { Column } from '../database/catalog.js';
import { badInput } from '../errors.js';
import { columnNamed, type Entity, type Relation } from '../model/entity.js';
import { parseValue, unlessBad } from '../values/parse.js';
import { all, any, type Condition, type RuleSlot } from './condition.js';
import { readFilter, type Author } from './filter.js';

/** The values that `@equals(inherit: true)` has fixed above a field, by the name of their column. */
export type Inherited = ReadonlyMap<string, unknown>;

/** What one client may see in one statement. Call `settle` before a condition from here is used. */
export class Access implements Author {
  readonly isRule = false;
  readonly #context: unknown;
  readonly #inherited: Inherited | undefined;
  #slots: Map<Entity, RuleSlot> | undefined;

  constructor(context: unknown, inherited: Inherited | undefined) {
    this.#context = context;
    this.#inherited = inherited;
  }

  ruleOf(entity: Entity): Condition {
    if (!entity.rule) return true;
    return getOrCreate((this.#slots ??= new Map<Entity, RuleSlot>()), entity, (): RuleSlot => ({
      kind: 'rule',
      condition: false,
    }));
  }

  /** The field's own arguments take the place of what is inherited for the columns in `except`. */
  rowsOf(entity: Entity, except: readonly Column[] = []): Condition {
    if (!this.#inherited) return this.ruleOf(entity);
    const fixed = [...this.#inherited].map(([name, value]) => {
      const column = columnNamed(name, entity);
      return (
        !column ||
        except.some(({ position }) => position === column.position) ||
        this.equals(entity, column, value)
      );
    });
    return all([this.ruleOf(entity), ...fixed]);
  }

  /** A row of a join table counts if any of its types would show it. */
  linksOf({ through }: Relation): Condition {
    return !through?.entities.length || any(through.entities.map((entity) => this.ruleOf(entity)));
  }

  demand(entity: Entity, fieldName: string): void {
    entity.demand(this.#context, fieldName);
  }

  /** Comparing a column reveals it, so the guards of the fields that show it are demanded. */
  equals(entity: Entity, column: Column, given: unknown): Condition {
    for (const [name, { position }] of entity.columns)
      if (position === column.position) this.demand(entity, name);
    return equalTo(column, given);
  }

  related(relation: Relation, where: Condition): Condition {
    relation.target.demand(this.#context);
    return {
      kind: 'related',
      relation,
      where: all([this.rowsOf(relation.target), where]),
      linkWhere: this.linksOf(relation),
    };
  }

  refusal(message: string): Error {
    return badInput(message);
  }

  get needsSettling(): boolean {
    return this.#slots !== undefined;
  }

  settle(): MaybePromise<void> {
    if (!this.#slots) return undefined;
    return [...this.#slots].reduce<MaybePromise<void>>(
      (earlier, [entity, slot]) =>
        andThen(earlier, () =>
          andThen(entity.rule!({ context: this.#context }), (verdict) => {
            slot.condition =
              typeof verdict === 'boolean'
                ? verdict
                : readFilter(verdict, entity, 'its result', ruleAuthor(entity));
          }),
        ),
      undefined,
    );
  }
}

/** One of them, for a list. A value that the column cannot hold matches nothing. */
export function equalTo(column: Column, given: unknown): Condition {
  const values = toList(given)
    .map((item) => unlessBad(() => parseValue(column, item)))
    .filter((value) => value !== undefined);
  if (values.length === 1) return { kind: 'compare', column, operator: '=', value: values[0]! };
  return values.length > 0 && { kind: 'in', column, values };
}

/** A rule sees every row, so that rules can refer to each other's tables. Its mistakes are masked. */
function ruleAuthor({ name }: Entity): Author {
  return {
    isRule: true,
    demand() {},
    related: (relation, where) => ({ kind: 'related', relation, where, linkWhere: true }),
    refusal: (message) => new Error(`The rule for the rows of ${name} is wrong: ${message}`),
  };
}
