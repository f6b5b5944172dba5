import { Kind, print, type DocumentNode, type EnumValueDefinitionNode } from 'graphql';
import { Report } from '../diagnostics/report.js';
import { schemaError } from '../diagnostics/schema-error.js';
import { didYouMean } from '../diagnostics/suggest.js';
import { isObject } from '../values/guards.js';
import { printTypeNode } from './canonical.js';
import { checkRepeatedUses } from './checks/directive-uses.js';
import { mergeDefinitions } from './merge.js';
import {
  declaredName,
  membersOf,
  namedTypeOf,
  nameOf,
  withMembers,
  type Declaration,
  type Member,
} from './nodes.js';
import { parseTypeDefs } from './parse.js';
import { yieldTo } from './replace.js';
import { rootsOf } from './roots.js';

export type TreeSource = string | DocumentNode | SyntaxTree;

/** A name, or a pattern that stands for the first match. A directive's name starts with `@`. */
export type NamePattern = string | RegExp;

export interface FoundField {
  readonly name: string;
  /** As written: `[Book!]!`. */
  readonly type: string;
  /** Without list and non-null marks: `Book`. */
  readonly typeName: string;
  readonly nullable: boolean;
  readonly node: Exclude<Member, EnumValueDefinitionNode>;
}

/** For start-up, whose declarations are merged already. */
export let treeOf: (declarations: readonly Declaration[]) => SyntaxTree;

/**
 * An immutable SDL document with one definition per name. It may be part of a schema: unknown types
 * and extensions without a base are fine. Conflicts throw a `SchemaError`.
 */
export class SyntaxTree {
  /** Deeply frozen. */
  readonly ast: DocumentNode;
  readonly #declarations: readonly Declaration[];

  static {
    treeOf = (declarations) => new SyntaxTree(declarations);
  }

  private constructor(declarations: readonly Declaration[]) {
    this.#declarations = frozenCopy(declarations);
    this.ast = Object.freeze({ kind: Kind.DOCUMENT, definitions: this.#declarations });
    Object.freeze(this);
  }

  static from(source: TreeSource): SyntaxTree {
    if (source instanceof SyntaxTree) return source;
    const report = new Report();
    return merged(parseTypeDefs(source ?? null, 'SDL', {}, report), report);
  }

  static emptyDocument(): SyntaxTree {
    return new SyntaxTree([]);
  }

  static emptyQuery(): SyntaxTree {
    return SyntaxTree.from('type Query');
  }

  static emptyMutation(): SyntaxTree {
    return SyntaxTree.from('type Mutation');
  }

  find(name: NamePattern): Declaration | undefined {
    return this.#declarations.find((node) => matches(declaredName(node), name));
  }

  /** By the `schema` block, or else by the usual names. */
  rootName(operation: 'query' | 'mutation' | 'subscription'): string | undefined {
    return rootsOf(this.#declarations).find((root) => root.operation.valueOf() === operation)?.type.name
      .value;
  }

  findField(typeName: NamePattern, fieldName: NamePattern): FoundField | undefined {
    const node = this.#members(typeName, fieldName).find(
      (member) => member.kind !== Kind.ENUM_VALUE_DEFINITION,
    );
    if (!node) return undefined;
    const { type } = node;
    const nullable = type.kind !== Kind.NON_NULL_TYPE;
    return {
      name: nameOf(node),
      type: printTypeNode(type),
      typeName: nameOf(namedTypeOf(type)),
      nullable,
      node,
    };
  }

  findEnumValue(enumName: NamePattern, valueName: NamePattern): EnumValueDefinitionNode | undefined {
    return this.#members(enumName, valueName).find((member) => member.kind === Kind.ENUM_VALUE_DEFINITION);
  }

  /** Merges by the rules of start-up. With `onConflict: 'replace'`, what is appended wins instead. */
  append(
    source: TreeSource,
    { onConflict = 'error' }: { readonly onConflict?: 'error' | 'replace' } = {},
  ): SyntaxTree {
    if (onConflict !== 'error' && onConflict !== 'replace')
      throw schemaError('"onConflict" must be "error" or "replace".');
    const added = SyntaxTree.from(source).#declarations;
    const own = onConflict === 'replace' ? yieldTo(added, this.#declarations) : this.#declarations;
    const touched = new Set(added.map(declaredName));
    return merged([...own, ...added], new Report(), (node) => touched.has(declaredName(node)));
  }

  /** Moves one definition here from `source`. `rest` is what is left of the source. */
  take(source: TreeSource, name: NamePattern): { readonly tree: SyntaxTree; readonly rest: SyntaxTree } {
    const other = SyntaxTree.from(source);
    const node = other.find(name);
    if (!node) throw notFound(name, other.#declarations.map(declaredName));
    return { tree: this.append(new SyntaxTree([node])), rest: other.remove(declaredName(node)) };
  }

  /** Removes every matching definition or, given `memberName`, its matching fields or enum values. */
  remove(name: NamePattern, memberName?: NamePattern): SyntaxTree {
    const owners = new Set(this.#declarations.filter((node) => matches(declaredName(node), name)));
    if (owners.size === 0 && typeof name === 'string')
      throw notFound(name, this.#declarations.map(declaredName));
    if (memberName === undefined)
      return new SyntaxTree(this.#declarations.filter((node) => !owners.has(node)));

    const doomed = new Set(this.#members(name, memberName));
    if (doomed.size === 0 && typeof memberName === 'string') {
      throw notFound(memberName, [...owners].flatMap(membersOf).map(nameOf));
    }
    const trim = (node: Declaration): Declaration =>
      withMembers(
        node,
        membersOf(node).filter((member) => !doomed.has(member)),
      );
    return new SyntaxTree(this.#declarations.map((node) => (owners.has(node) ? trim(node) : node)));
  }

  toString(): string {
    return print(this.ast);
  }

  #members(ownerName: NamePattern, name: NamePattern): Member[] {
    return this.#declarations
      .filter((node) => matches(declaredName(node), ownerName))
      .flatMap(membersOf)
      .filter((member) => matches(nameOf(member), name));
  }
}

function merged(
  definitions: DocumentNode['definitions'],
  report: Report,
  isNew: (node: Declaration) => boolean = () => true,
): SyntaxTree {
  const declarations = mergeDefinitions(definitions, report);
  // What was wrong before is start-up's to report, not the fault of a plugin that appends.
  checkRepeatedUses(
    declarations.filter((node) => isNew(node) || node.kind === Kind.DIRECTIVE_DEFINITION),
    report,
  );
  report.throwIfErrors();
  return treeOf(declarations);
}

function matches(name: string, pattern: NamePattern): boolean {
  // `search`, since `test` would move the position of a global pattern.
  return typeof pattern === 'string' ? name === pattern : name.search(pattern) !== -1;
}

function notFound(name: NamePattern, known: readonly string[]): Error {
  return schemaError(
    `The tree has no ${String(name)}.`,
    didYouMean(String(name), known, 'Check with "find" first.'),
  );
}

/** A copy, so that the caller's nodes stay as they were. Frozen parts, and locations, are shared. */
function frozenCopy<T>(value: T): T {
  if (!isObject(value) || Object.isFrozen(value)) return value;
  if (Array.isArray(value)) return Object.freeze(value.map(frozenCopy)) as T;
  const entries = Object.entries(value).map(([key, part]) => [key, key === 'loc' ? part : frozenCopy(part)]);
  return Object.freeze(Object.fromEntries(entries)) as T;
}
