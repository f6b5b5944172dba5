import type { Column } from '../database/catalog.js';
import type { Relation } from '../model/entity.js';
import type { Value } from '../values/parse.js';

export type Comparison = '=' | '<>' | '<' | '<=' | '>' | '>=';

/** Stands for a table's rule, which may be async, and so is asked once the whole filter has been read. */
export interface RuleSlot {
  readonly kind: 'rule';
  condition: Condition;
}

/** True or false for each row. Unlike SQL's, it is never unknown. */
export type Condition =
  | boolean
  | RuleSlot
  | {
      readonly kind: 'compare';
      readonly column: Column;
      readonly operator: Comparison;
      readonly value: Value;
    }
  | { readonly kind: 'in'; readonly column: Column; readonly values: readonly Value[] }
  | { readonly kind: 'text'; readonly column: Column; readonly text: string; readonly isPrefix: boolean }
  | { readonly kind: 'null'; readonly column: Column; readonly isNull: boolean }
  | { readonly kind: 'and' | 'or'; readonly parts: readonly Condition[] }
  | { readonly kind: 'not'; readonly part: Condition }
  | {
      readonly kind: 'related';
      readonly relation: Relation;
      readonly where: Condition;
      readonly linkWhere: Condition;
    };

export function all(parts: readonly Condition[]): Condition {
  return joined('and', parts);
}

export function any(parts: readonly Condition[]): Condition {
  return joined('or', parts);
}

export function not(part: Condition): Condition {
  return typeof part === 'boolean' ? !part : { kind: 'not', part };
}

/** The values that every row which passes must have. */
export function fixedBy(condition: Condition): (readonly [Column, Value])[] {
  if (typeof condition === 'boolean') return [];
  if (condition.kind === 'rule') return fixedBy(condition.condition);
  if (condition.kind === 'and') return condition.parts.flatMap(fixedBy);
  return condition.kind === 'compare' && condition.operator === '='
    ? [[condition.column, condition.value]]
    : [];
}

function joined(kind: 'and' | 'or', given: readonly Condition[]): Condition {
  const neutral = kind === 'and';
  if (given.includes(!neutral)) return !neutral;
  const parts = given.filter((part) => part !== neutral);
  return parts.length > 1 ? { kind, parts } : (parts[0] ?? neutral);
}
