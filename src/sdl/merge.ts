import { mergeGraphQLNodes } from '@graphql-tools/merge';
import {
  Kind,
  type ConstDirectiveNode,
  type DefinitionNode,
  type DirectiveDefinitionNode,
  type NamedTypeNode,
} from 'graphql';
import type { Report } from '../diagnostics/report.js';
import { groupBy, type Group } from '../values/collections.js';
import { canonicalUse } from './canonical.js';
import { checkAgreement, checkDirectiveAgreement, checkSameKind } from './conflicts.js';
import {
  declaredName,
  isDeclaration,
  isExtension,
  isSchemaDeclaration,
  membersOf,
  nameOf,
  partsOf,
  typeKindOf,
  withMembers,
  type Declaration,
  type Element,
  type Member,
  type SchemaDeclaration,
  type TypeDeclaration,
} from './nodes.js';

/**
 * One declaration per name. What is only ever extended stays an extension, for a later step to judge.
 * Where declarations disagree, that is reported and the first one stands in. Inputs are not changed.
 */
export function mergeDefinitions(definitions: readonly DefinitionNode[], report: Report): Declaration[] {
  const declarations = definitions.filter(isDeclaration);
  for (const definition of definitions) if (!isDeclaration(definition)) reportStray(definition, report);
  const merger = new Merger(declarations, report);
  return [...groupBy(declarations, declaredName)].map(([name, group]) => merger.merge(name, group));
}

function reportStray(definition: DefinitionNode, report: Report): void {
  if (definition.kind === Kind.OPERATION_DEFINITION || definition.kind === Kind.FRAGMENT_DEFINITION) {
    const what = definition.kind === Kind.FRAGMENT_DEFINITION ? 'A fragment' : 'An operation';
    report.error(`${what} does not belong in a schema.`, [definition], 'Move it out of the schema files.');
  } else {
    report.error('A directive cannot be extended.', [definition], 'Put this on its definition.');
  }
}

class Merger {
  readonly #report: Report;
  readonly #repeatable = new Set<string>();

  constructor(declarations: readonly Declaration[], report: Report) {
    this.#report = report;
    for (const node of declarations) {
      if (node.kind === Kind.DIRECTIVE_DEFINITION && node.repeatable) this.#repeatable.add(nameOf(node));
    }
  }

  merge(name: string, group: Group<Declaration>): Declaration {
    const [first] = group;
    if (group.length === 1 && !hasRepeats(first)) return first;
    // Members of a base come before those of its extensions, whichever file is read first.
    const ordered = group.toSorted((a, b) => rankOf(a) - rankOf(b));
    if (isSchemaDeclaration(first)) return this.#mergeSchema(ordered as Group<SchemaDeclaration>);
    if (first.kind !== Kind.DIRECTIVE_DEFINITION)
      return this.#mergeType(name, ordered as Group<TypeDeclaration>);
    const directives = ordered as Group<DirectiveDefinitionNode>;
    if (!checkDirectiveAgreement(name, directives, this.#report)) this.#report.doubt(name);
    return this.#combine(name, directives);
  }

  #mergeSchema(group: Group<SchemaDeclaration>): SchemaDeclaration {
    checkAgreement('The schema', group, this.#report);
    const roots = groupBy(
      group.flatMap((node) => node.operationTypes ?? []),
      (root) => root.operation,
    );
    for (const [operation, claims] of roots) {
      const names = new Set(claims.map(({ type }) => nameOf(type)));
      if (names.size === 1) continue;
      const message = `The ${operation} root is declared as different types: ${[...names].join(' and ')}.`;
      this.#report.error(
        message,
        claims.map(({ type }) => type),
        'Keep one.',
      );
      for (const name of names) this.#report.doubt(name);
    }
    return { ...this.#combine('schema', group), operationTypes: [...roots.values()].map(([root]) => root) };
  }

  #mergeType(name: string, declared: Group<TypeDeclaration>): TypeDeclaration {
    const [base] = declared;
    if (!checkSameKind(name, declared, this.#report)) this.#report.doubt(name);
    const group = declared.filter((node) => typeKindOf(node).keyword === typeKindOf(base).keyword);
    checkAgreement(name, group, this.#report);

    // The library fuses the arguments of directives and needs quadratic time for members, so it gets
    // each declaration without either. It also forgets all interfaces at a declaration with no list of them.
    const heads = group.map((node) => ({
      ...node,
      fields: [],
      values: [],
      directives: [],
      interfaces: partsOf(node).interfaces ?? [],
    }));
    const head = mergeGraphQLNodes(heads, {}, Object.create(null) as {})[name] as TypeDeclaration;
    const { interfaces, types } = partsOf(head);
    const members = this.#mergeMembers(group.flatMap(membersOf), (member) => `${name}.${member}`);
    const combined = {
      ...this.#combine(name, group as Group<TypeDeclaration>),
      ...(interfaces?.length && { interfaces: distinct(interfaces) }),
      ...(types && { types: distinct(types) }),
    };
    return withMembers(combined, members) as TypeDeclaration;
  }

  #mergeMembers<T extends Member>(members: readonly T[], coordinateOf: (name: string) => string): T[] {
    return [...groupBy(members, nameOf)].map(([name, group]) => {
      if (group.length === 1 && !hasRepeats(group[0])) return group[0];
      const coordinate = coordinateOf(name);
      if (!checkAgreement(coordinate, group, this.#report)) this.#report.doubt(coordinate.split('(')[0]!);
      return this.#combine(coordinate, group);
    });
  }

  /** The first declaration, with the description, directives and arguments that any of them has. */
  #combine<T extends Element>(coordinate: string, group: Group<T>): T {
    const parts = group.map(partsOf);
    const args = parts.flatMap((part) => part.arguments ?? []);
    return {
      ...group[0],
      description: parts.find((part) => part.description?.value.trim())?.description,
      directives: this.#mergeUses(group),
      ...(args.length > 0 && { arguments: this.#mergeMembers(args, (name) => `${coordinate}(${name}:)`) }),
    };
  }

  /** A use that only repeats an earlier one goes, unless it is one more use of a repeatable directive. */
  #mergeUses(group: readonly Element[]): ConstDirectiveNode[] {
    const earlier = new Set<string>();
    return group.flatMap((node) => {
      const own = new Set<string>();
      const kept = (partsOf(node).directives ?? []).filter((use) => {
        const text = canonicalUse(use);
        const isNew = this.#repeatable.has(nameOf(use))
          ? isExtension(node) || !earlier.has(text)
          : !earlier.has(text) && !own.has(text);
        own.add(text);
        return isNew;
      });
      for (const text of own) earlier.add(text);
      return kept;
    });
  }
}

/** An extension that a plugin has made a definition, for want of a base, gives way to a base that comes later. */
function rankOf(node: Declaration): number {
  if (isExtension(node)) return 2;
  return node.loc?.startToken.value === 'extend' ? 1 : 0;
}

function distinct(types: readonly NamedTypeNode[]): NamedTypeNode[] {
  return [...groupBy(types, nameOf).values()].map(([first]) => first);
}

/** Whether a single declaration repeats something within itself. */
function hasRepeats(node: Element): boolean {
  if (isSchemaDeclaration(node)) return true;
  const { arguments: args = [], directives = [], interfaces, types } = partsOf(node);
  const members = membersOf(node);
  const lists: (readonly (Member | NamedTypeNode | ConstDirectiveNode)[])[] = [
    members,
    args,
    directives,
    interfaces ?? types ?? [],
  ];
  return (
    lists.some((list) => list.length > 1 && new Set(list.map(nameOf)).size < list.length) ||
    members.some(hasRepeats) ||
    args.some(hasRepeats)
  );
}
