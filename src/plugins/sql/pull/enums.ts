import { allNamed, type Column } from '../database/catalog.js';
import type { Existing } from './existing.js';
import { Namespace } from './namespace.js';
import { pascal, quoted, upperSnake, wordsOr, type Words } from './words.js';

/** A PostgreSQL enum has one type for all its columns, and only its first use gives a definition. */
export function enumFor(
  column: Column,
  place: Words,
  existing: Existing,
): { name: string; definition?: string } {
  const shared = column.kind === 'enum' ? column.operandType! : undefined;
  const known = shared && existing.enums.get(shared);
  if (known) return { name: known };
  const words = shared ? wordsOr(shared.replace(/^(\w+|"[^"]*")\./, ''), place) : place;
  const name = existing.typeNames.claim([pascal(words), pascal([...words, 'value'])], ['Filter']);
  if (shared) existing.enums.set(shared, name);

  const labels = [...new Set(column.labels)].map((label) => ({ name: label }));
  const names = new Namespace();
  const lines = labels.map((label, index) => {
    const value = names.claim(
      [upperSnake(wordsOr(label.name, label.name === '' ? ['empty'] : ['value', String(index + 1)]))],
      [],
      '_',
    );
    return `  ${value}${columnUse(value, label, labels)}`;
  });
  return { name, definition: `enum ${name} {\n${lines.join('\n')}\n}` };
}

/** Nothing, if the name alone finds it. */
export function columnUse<T extends { readonly name: string }>(
  name: string,
  meant: T,
  among: readonly T[],
): string {
  const found = allNamed(name, among);
  return found.length === 1 && found[0] === meant ? '' : ` @column(name: ${quoted(meant.name)})`;
}
