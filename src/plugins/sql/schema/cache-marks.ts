// Tells a cache what the schema does not show: where an answer depends on who asks, and on which other tables.
import type { GraphQLObjectType } from 'graphql';
import { looseName } from '../database/catalog.js';
import { textOf, useOf } from './directives.js';
import { guardsOf } from './guards.js';
import type { Outline } from './outline.js';
import type { Served } from './served.js';

interface Part {
  extensions: Readonly<Record<string, unknown>>;
}

export function markForCaches({ schema, tables, served, inputs }: Outline): void {
  const joinTablesOf = ({ use }: Served): GraphQLObjectType[] => {
    const name = textOf(use, 'through');
    const bare = (given: string): string => looseName(given.split('.').at(-1)!);
    return tables.filter(
      (type) => name && bare(textOf(useOf(type.astNode, 'table'), 'name') ?? type.name) === bare(name),
    );
  };
  for (const type of tables) mark(type, isRuled(type), []);
  for (const one of served.values()) {
    const joins = joinTablesOf(one);
    mark(one.field, [one.target, ...joins].some(isRuled), one.shape === 'boolean' ? [one.target] : joins);
  }
  for (const [input, table, field] of inputs.uses) {
    const relation = served.get(field);
    const read = relation ? [relation.target, ...joinTablesOf(relation)] : [];
    const guards = [
      ...guardsOf(schema, table, field.name),
      ...read.flatMap((type) => guardsOf(schema, type)),
    ];
    mark(input, guards.length > 0 || read.some(isRuled), read);
  }
}

function isRuled({ astNode }: GraphQLObjectType): boolean {
  return textOf(useOf(astNode, 'table'), 'rows') !== undefined;
}

/** An input that was written by hand may serve several tables, so marks add up. */
function mark(part: Part, isPrivate: boolean, read: readonly GraphQLObjectType[]): void {
  if (!isPrivate && read.length === 0) return;
  const earlier = (part.extensions.cache ?? {}) as { isPrivate?: boolean; types?: string[] };
  const types = [...(earlier.types ?? []), ...read.map(({ name }) => name)];
  part.extensions = { ...part.extensions, cache: { isPrivate: isPrivate || earlier.isPrivate, types } };
}
