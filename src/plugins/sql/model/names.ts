import type { ASTNode, GraphQLType } from 'graphql';
import type { Problems } from '../../../index.js';
import { didYouMean } from '../../../plugin.js';
import { allNamed, namesOf, tablesIn, tablesNamed, type Column, type Table } from '../database/catalog.js';
import type { Dialect } from '../database/dialect.js';
import type { Outline } from '../schema/outline.js';
import { fitted, scalarFor } from './fit.js';

export type Place = ASTNode | null | undefined;

/** Finds what the schema names in the database. Each method reports what it cannot find. */
export class Names {
  readonly outline: Outline;
  readonly problems: Problems;
  readonly #tables: readonly Table[];
  readonly #dialect: Dialect;

  constructor(tables: readonly Table[], dialect: Dialect, outline: Outline, problems: Problems) {
    this.#tables = tables;
    this.#dialect = dialect;
    this.outline = outline;
    this.problems = problems;
  }

  table(name: string, schema: string | undefined, place: Place): Table | undefined {
    const found = tablesNamed(name, schema, this.#tables);
    if (found.length === 1) return found[0];
    const [elsewhere] = allNamed(name, this.#tables);
    const help = elsewhere?.schema
      ? `There is one in the schema "${elsewhere.schema}": write "${elsewhere.schema}.${elsewhere.name}".`
      : didYouMean(
          name,
          namesOf(tablesIn(schema, this.#tables)),
          'Create it, or give its name with @table(name:).',
        );
    return this.#refuseName(found, `The database has`, 'table', name, place, help);
  }

  column(name: string, table: Table, place: Place, advice = 'Name one of its columns.'): Column | undefined {
    const found = allNamed(name, table.columns);
    if (found.length === 1) return found[0];
    const help = didYouMean(name, namesOf(table.columns), advice);
    return this.#refuseName(found, `The table "${table.name}" has`, 'column', name, place, help);
  }

  columns(names: readonly string[], table: Table, place: Place): Column[] | undefined {
    if (names.length === 0) return this.refuse('This list names no column.', [place], 'Name one.');
    const found = names.map((name) => this.column(name, table, place));
    return found.every((column) => column !== undefined) ? found : undefined;
  }

  /** The column as this type sees it. Nothing is reported without a `label`. */
  fit(column: Column, type: GraphQLType, place: Place, label: string | undefined): Column | undefined {
    const seen = fitted(column, type, this.#dialect, this.outline.hasOwnResolver);
    if (seen || label === undefined) return seen;
    const scalar = scalarFor(column);
    return this.refuse(
      `${label} is of type ${String(type)}, but its column "${column.name}" is ${column.declared}.`,
      [place],
      `Make it ${column.isList ? `[${scalar}]` : scalar}.`,
    );
  }

  refuse(...problem: Parameters<Problems['error']>): undefined {
    this.problems.error(...problem);
  }

  #refuseName(
    found: readonly { name: string }[],
    start: string,
    what: string,
    name: string,
    place: Place,
    help: string,
  ): undefined {
    if (found.length === 0) return this.refuse(`${start} no ${what} "${name}".`, [place], help);
    const names = found.map((candidate) => `"${candidate.name}"`).join(' and ');
    return this.refuse(
      `${start} more than one ${what} like "${name}": ${names}.`,
      [place],
      'Give the exact name.',
    );
  }
}
