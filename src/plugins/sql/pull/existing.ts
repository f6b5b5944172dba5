// What the user's schema has already.
import { Kind, type DefinitionNode, type FieldDefinitionNode } from 'graphql';
import type { SyntaxTree } from '../../../index.js';
import { looksLikeGuard } from '../../../plugin.js';
import { allNamed, tablesNamed, usualKeyOf, type Column, type Table } from '../database/catalog.js';
import { Declared, isObjectNode, type ObjectNode } from '../schema/declared.js';
import { actionsOf, nameOfType, textOf, useOf, type Marked } from '../schema/directives.js';
import { FIXED_NAMES, LEAF_NAMES, SUFFIXES } from '../schema/generate.js';
import { Namespace } from './namespace.js';
import type { Subject } from './subject.js';
import { wordsOr } from './words.js';

const OPERATIONS = ['query', 'mutation', 'subscription'] as const;
/** Every filter has the first three, and graphql 16 finds the others, such as `constructor`, in every variable. */
const RESERVED = ['and', 'or', 'not', ...Object.getOwnPropertyNames(Object.prototype)];

export class Existing {
  readonly queryName: string;
  readonly typeNames: Namespace;
  /** Found by `@table`, whatever they are called and wherever they are. */
  readonly subjects = new Map<Table, Subject[]>();
  /** Those that a relation goes through. */
  readonly joinTables = new Set<Table>();
  /** By the name of the PostgreSQL type. */
  readonly enums = new Map<string, string>();
  readonly #declared: Declared;

  constructor(tree: SyntaxTree, tables: readonly Table[]) {
    this.#declared = new Declared(tree);
    this.queryName = tree.rootName('query') ?? 'Query';
    this.typeNames = new Namespace([
      ...['Query', 'Mutation', 'Subscription', ...FIXED_NAMES],
      ...OPERATIONS.flatMap((operation) => tree.rootName(operation) ?? []),
      ...LEAF_NAMES.flatMap((name) => [name, `${name}Filter`]),
      ...[...this.#declared.types].flatMap(([name, node]) => this.#namesHeldBy(name, node)),
    ]);
    for (const use of this.#declared.uses.filter(({ name }) => name.value === 'relation'))
      for (const table of tablesNamed(textOf(use, 'through') ?? '\0', undefined, tables))
        this.joinTables.add(table);
    for (const node of tree.ast.definitions.filter(isObjectNode)) {
      const use = useOf(node, 'table');
      const found = use
        ? tablesNamed(textOf(use, 'name') ?? node.name.value, textOf(use, 'schema'), tables)
        : [];
      if (found.length === 1) this.#add(node, found[0]!);
    }
  }

  /** A type that is yet to be written may have been extended already. */
  fieldNamesOf(typeName: string): Namespace {
    return new Namespace([...RESERVED, ...this.#fieldsOf(typeName).map(({ name }) => name.value)]);
  }

  leadsFrom(typeName: string): Set<string> {
    return new Set(this.#fieldsOf(typeName).map(({ type }) => nameOfType(type)));
  }

  #fieldsOf(typeName: string): readonly FieldDefinitionNode[] {
    const node = this.#declared.types.get(typeName);
    return (isObjectNode(node) && node.fields) || [];
  }

  #namesHeldBy(name: string, node: DefinitionNode): string[] {
    if (this.#declared.table(name)) return [name, ...SUFFIXES.map((suffix) => name + suffix)];
    if (!this.#declared.defines(name)) return [];
    const isLeaf = node.kind === Kind.ENUM_TYPE_DEFINITION || node.kind === Kind.SCALAR_TYPE_DEFINITION;
    return isLeaf ? [name, `${name}Filter`] : [name];
  }

  #add(node: ObjectNode, table: Table): void {
    const name = node.name.value;
    const fields = node.fields ?? [];
    const columnOf = (field: FieldDefinitionNode): Column | undefined =>
      actionsOf(field)[0]
        ? undefined
        : allNamed(textOf(useOf(field, 'column'), 'name') ?? field.name.value, table.columns)[0];
    for (const field of fields) {
      const [column, type] = [columnOf(field), nameOfType(field.type)];
      if (column?.kind === 'enum' && this.#declared.types.get(type)?.kind === Kind.ENUM_TYPE_DEFINITION)
        this.enums.set(column.operandType!, type);
    }
    const owners = this.#declared.withInterfaces(node);
    const isOpen = !owners.some(hasPolicy);
    const has = (directive: string): boolean => {
      const marked = fields.filter((field) => useOf(field, directive));
      return isOpen && marked.length > 0 && !marked.some(hasPolicy);
    };
    const use = useOf(node, 'table');
    const showsKey = (
      use!.arguments?.some((argument) => argument.name.value === 'key') ? [] : (usualKeyOf(table) ?? [])
    ).every((column) => column.kind === 'integer' || fields.some((field) => columnOf(field) === column));
    const subject = {
      table,
      name,
      words: wordsOr(name, ['row']),
      fieldNames: this.fieldNamesOf(name),
      hasFilter: has('filter'),
      hasOrder: has('order'),
      hasConnection: isOpen && showsKey,
      mayBeHidden:
        textOf(use, 'rows') !== undefined || owners.some((owner) => owner.directives?.some(looksLikeGuard)),
      leadsTo: this.leadsFrom(name),
    };
    this.subjects.set(table, [...(this.subjects.get(table) ?? []), subject]);
  }
}

/** It judges one record at a time, so start-up refuses a count, filter or order. */
function hasPolicy(node: Marked): boolean {
  return (node.directives ?? []).some(
    (use) => looksLikeGuard(use) && use.arguments?.some(({ name }) => name.value !== 'roles'),
  );
}
