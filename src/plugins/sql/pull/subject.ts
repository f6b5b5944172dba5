import type { Column, Table } from '../database/catalog.js';
import type { Namespace } from './namespace.js';
import type { Words } from './words.js';

/** A table's type, whether the schema has it already or is about to. */
export interface Subject {
  readonly table: Table;
  readonly name: string;
  /** What fields that lead to it are named for. */
  readonly words: Words;
  readonly fieldNames: Namespace;
  readonly hasFilter: boolean;
  readonly hasOrder: boolean;
  /** A Connection's cursors and count would reveal nothing. */
  readonly hasConnection: boolean;
  /** A rule or guard may keep a row from a client. */
  readonly mayBeHidden: boolean;
  /** The types that its fields named before this pull. */
  readonly leadsTo: ReadonlySet<string>;
}

/** A table that is to get a type. */
export interface Chosen {
  readonly table: Table;
  readonly key: readonly Column[];
}

/** The type of a chosen table. Each list holds SDL. */
export interface Draft extends Subject, Chosen {
  /** With no secret among them. */
  readonly fields: ReadonlyMap<Column, { readonly name: string; readonly type: string }>;
  readonly columnLines: readonly string[];
  readonly secretLines: readonly string[];
  readonly enums: readonly string[];
}
