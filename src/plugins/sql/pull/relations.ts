// The fields that follow foreign keys, where at least one end is new.
import { areSameColumns, namesOf, type Column, type ForeignKey, type Table } from '../database/catalog.js';
import { keysBetween, roleOf } from './field-names.js';
import { plural } from './inflect.js';
import { foreignKeysOf, isUnique, type Join } from './keys.js';
import { listField } from './lists.js';
import type { Subject } from './subject.js';
import { camel, pathOf, quoted, quotedList, wordsOf, type Words } from './words.js';

export interface RelationField {
  readonly owner: Subject;
  readonly target: Subject;
  readonly text: string;
}

export class Relations {
  readonly fields: RelationField[] = [];
  readonly #subjects: ReadonlyMap<Table, Subject>;
  readonly #isNew: (subject: Subject) => boolean;

  constructor(subjects: ReadonlyMap<Table, Subject>, isNew: (subject: Subject) => boolean) {
    this.#subjects = subjects;
    this.#isNew = isNew;
  }

  /** Those to one come first, and so get the plainest names. */
  addDirect(dangling: ReadonlySet<ForeignKey>): void {
    const links = [...this.#subjects.values()].flatMap((child) =>
      foreignKeysOf(child.table).flatMap((key) => {
        const parent = this.#subjects.get(key.target);
        return parent ? { child, key, parent } : [];
      }),
    );
    for (const { child, key, parent } of links)
      this.#addForth(child, key, parent, key.mayDangle === true || dangling.has(key));
    for (const { child, key, parent } of links) this.#addBack(parent, key, child);
  }

  addThrough(table: Table, { ends: [a, b] }: Join): void {
    for (const [near, far] of [
      [a, b],
      [b, a],
    ] as const) {
      const [owner, target] = [this.#subjects.get(near.target), this.#subjects.get(far.target)];
      if (!owner || !target || !this.#isWanted(owner, target)) continue;
      const many = plural(roleOf(far) ?? target.words);
      const parts = [
        `through: ${quoted(pathOf(table))}`,
        ...(owner === target ? [named('via', near.columns)] : []),
      ];
      this.#add(owner, target, [many, [...many, 'via', ...wordsOf(table.name)]], parts);
    }
  }

  #addForth(child: Subject, key: ForeignKey, parent: Subject, isDangling: boolean): void {
    if (!this.#isWanted(child, parent)) return;
    const isOneOfMany = hasRivals(key, child.table);
    const role = roleOf(key) ?? parent.words;
    const mayBeNull = isDangling || parent.mayBeHidden || key.columns.some(({ isNullable }) => isNullable);
    const names = [role, [...parent.words, 'by', ...wordsOfAll(key.columns)]];
    this.#add(child, parent, names, isOneOfMany ? [named('via', key.columns)] : [], mayBeNull ? '' : '!');
  }

  #addBack(parent: Subject, key: ForeignKey, child: Subject): void {
    if (!this.#isWanted(parent, child)) return;
    const isToOne = isUnique(key.columns, child.table);
    const role = roleOf(key);
    const plain = isToOne ? child.words : plural(child.words);
    const qualified = [...plain, 'by', ...(role ?? wordsOfAll(key.columns))];
    const isUsual = !role || role.join('') === parent.words.join('');
    const isPlain = parent !== child && (isUsual || keysBetween(child.table, parent.table).length === 1);
    const isTree = parent === child && !isToOne && role?.[0] === 'parent';
    const names = [...(isTree ? [['children']] : isPlain ? [plain] : []), qualified];

    // A relation to one looks for a foreign key of its own table first.
    const own = isToOne ? parent.table.foreignKeys.filter(({ target }) => target === child.table) : [];
    const spelling = (columns: readonly Column[]): string =>
      columns
        .map(({ name }) => wordsOf(name).join(''))
        .sort()
        .join();
    const parts = own.some(({ columns }) => spelling(columns) === spelling(key.columns))
      ? [named('via', key.references), named('references', key.columns)]
      : own.length > 0 || hasRivals(key, child.table)
        ? [named('via', key.columns)]
        : [];
    this.#add(parent, child, names, parts, isToOne ? '' : undefined);
  }

  /** A type that leads to a new one already was written for a file that has been deleted since. */
  #isWanted(owner: Subject, target: Subject): boolean {
    const isThere = owner.leadsTo.has(target.name) || owner.leadsTo.has(`${target.name}Connection`);
    return (this.#isNew(owner) || this.#isNew(target)) && !isThere;
  }

  /** To many, unless it has a `mark` for the type. */
  #add(
    owner: Subject,
    target: Subject,
    names: readonly Words[],
    parts: readonly string[],
    mark?: '' | '!',
  ): void {
    const name = owner.fieldNames.claim(names.map(camel));
    const filter = owner.hasFilter && target.hasFilter ? ' @filter' : '';
    const directives = `@relation${parts.length > 0 ? `(${parts.join(', ')})` : ''}${filter}`;
    const text =
      mark === undefined
        ? listField(name, target, directives)
        : `${name}: ${target.name}${mark} ${directives}`;
    this.fields.push({ owner, target, text });
  }
}

function hasRivals({ columns, target }: ForeignKey, table: Table): boolean {
  return table.foreignKeys.some(
    (other) => other.target === target && !areSameColumns(other.columns, columns),
  );
}

function named(argument: string, columns: readonly Column[]): string {
  return `${argument}: [${quotedList(namesOf(columns))}]`;
}

function wordsOfAll(columns: readonly Column[]): Words {
  return columns.flatMap(({ name }) => wordsOf(name));
}
