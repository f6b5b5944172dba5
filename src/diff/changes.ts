import {
  DEFAULT_DEPRECATION_REASON,
  Kind,
  print,
  type ASTNode,
  type ConstDirectiveNode,
  type InputValueDefinitionNode,
  type NamedTypeNode,
  type TypeNode,
} from 'graphql';
import type { Place } from '../diagnostics/diagnostic.js';
import { placeOfNode } from '../diagnostics/places.js';
import { canonicalUse, canonicalValue, printTypeNode } from '../sdl/canonical.js';
import { BUILT_IN_TYPES } from '../sdl/checks/built-in-types.js';
import {
  declaredName,
  isSchemaDeclaration,
  isTypeDeclaration,
  membersOf,
  nameOf,
  partsOf,
  typeKindOf,
  type Declaration,
  type Element,
  type Member,
} from '../sdl/nodes.js';
import { rootsOf } from '../sdl/roots.js';
import { Defaults } from './defaults.js';

export const LEVELS = ['breaking', 'dangerous', 'safe'] as const;
export type Level = (typeof LEVELS)[number];

export interface Change {
  readonly level: Level;
  readonly coordinate: string;
  readonly message: string;
  /** In the new schema or, for what was removed, in the old. */
  readonly place: Place | undefined;
}

const BUILT_IN_DIRECTIVES = /^@(skip|include|deprecated|specifiedBy|oneOf)$/;

/** What clients of the old schema would notice, the worst first. */
export function changesBetween(before: readonly Declaration[], after: readonly Declaration[]): Change[] {
  const comparison = new Comparison(new Defaults(before), new Defaults(after));
  comparison.compareRoots(before, after);
  const isOwn = (node: Declaration): boolean =>
    !isSchemaDeclaration(node) &&
    !BUILT_IN_TYPES.has(declaredName(node)) &&
    !BUILT_IN_DIRECTIVES.test(declaredName(node));
  for (const [name, old, now] of pair(before.filter(isOwn), after.filter(isOwn), declaredName)) {
    comparison.compareDeclarations(name, old, now);
  }
  return LEVELS.flatMap((level) => comparison.changes.filter((change) => change.level === level));
}

function pair<T>(
  before: readonly T[] = [],
  after: readonly T[] = [],
  keyOf: (item: T) => string,
): [string, T | undefined, T | undefined][] {
  const [old, now] = [before, after].map((items) => new Map(items.map((item) => [keyOf(item), item])));
  return [...new Set([...old!.keys(), ...now!.keys()])].map((key) => [key, old!.get(key), now!.get(key)]);
}

class Comparison {
  readonly changes: Change[] = [];
  readonly #oldDefaults: Defaults;
  readonly #newDefaults: Defaults;

  constructor(oldDefaults: Defaults, newDefaults: Defaults) {
    this.#oldDefaults = oldDefaults;
    this.#newDefaults = newDefaults;
  }

  compareRoots(before: readonly Declaration[], after: readonly Declaration[]): void {
    for (const [operation, old, now] of pair(rootsOf(before), rootsOf(after), (root) => root.operation)) {
      const [from, to] = [old, now].map((root) => root && nameOf(root.type));
      if (from === to) continue;
      const node = (now ? after : before).find((declaration) => declaredName(declaration) === (to ?? from));
      const what =
        from === undefined
          ? `is now ${to}`
          : to === undefined
            ? 'was removed'
            : `changed from ${from} to ${to}`;
      this.#add(old ? 'breaking' : 'safe', `The ${operation} root`, what, node);
    }
  }

  compareDeclarations(name: string, old: Declaration | undefined, now: Declaration | undefined): void {
    if (!old || !now) return this.#addPresence(name, old, now, 'safe');
    if (isTypeDeclaration(old) && isTypeDeclaration(now)) {
      const [from, to] = [old, now].map((node) => typeKindOf(node).keyword);
      if (from !== to) return this.#add('breaking', name, `changed from ${from} to ${to}`, now);
    }
    if (old.kind === Kind.DIRECTIVE_DEFINITION && now.kind === Kind.DIRECTIVE_DEFINITION) {
      for (const [location, had, has] of pair(old.locations, now.locations, ({ value }) => value)) {
        if (!had || !has)
          this.#add(
            had ? 'breaking' : 'safe',
            name,
            `may ${had ? 'no longer' : 'now'} be used on ${location}`,
            now,
          );
      }
      if (old.repeatable !== now.repeatable)
        this.#add(
          old.repeatable ? 'breaking' : 'safe',
          name,
          `is ${old.repeatable ? 'no longer' : 'now'} repeatable`,
          now,
        );
    }
    this.#compareLinks(name, partsOf(old).interfaces, partsOf(now).interfaces, 'implements', now);
    this.#compareLinks(name, partsOf(old).types, partsOf(now).types, 'includes', now);
    this.#compareElements(name, old, now);
    for (const [member, had, has] of pair(membersOf(old), membersOf(now), nameOf))
      this.#compareMembers(`${name}.${member}`, had, has);
  }

  #compareLinks(
    name: string,
    old: readonly NamedTypeNode[] | undefined,
    now: readonly NamedTypeNode[] | undefined,
    verb: string,
    owner: Element,
  ): void {
    for (const [other, had, has] of pair(old, now, nameOf)) {
      if (!had || !has)
        this.#add(
          had ? 'breaking' : 'dangerous',
          name,
          `${had ? 'no longer' : 'now'} ${verb} ${other}`,
          has ?? owner,
        );
    }
  }

  #compareMembers(coordinate: string, old: Member | undefined, now: Member | undefined): void {
    if (!old || !now) {
      const isInput = now?.kind === Kind.INPUT_VALUE_DEFINITION;
      if (isInput && isRequired(now))
        return this.#add('breaking', coordinate, 'was added, and is required', now);
      return this.#addPresence(
        coordinate,
        old,
        now,
        now?.kind === Kind.FIELD_DEFINITION ? 'safe' : 'dangerous',
      );
    }
    if (old.kind !== Kind.ENUM_VALUE_DEFINITION && now.kind !== Kind.ENUM_VALUE_DEFINITION) {
      const [from, to] = [old.type, now.type].map(printTypeNode);
      const isSafe =
        now.kind === Kind.FIELD_DEFINITION ? isNarrower(now.type, old.type) : isNarrower(old.type, now.type);
      if (from !== to)
        this.#add(isSafe ? 'safe' : 'breaking', coordinate, `changed type from ${from} to ${to}`, now);
    }
    if (old.kind === Kind.INPUT_VALUE_DEFINITION && now.kind === Kind.INPUT_VALUE_DEFINITION)
      this.#compareDefaults(coordinate, old, now);
    this.#compareElements(coordinate, old, now);
  }

  #compareDefaults(coordinate: string, old: InputValueDefinitionNode, now: InputValueDefinitionNode): void {
    const [from, to] = [old.defaultValue, now.defaultValue];
    const isWrittenAlike = from && to && canonicalValue(from) === canonicalValue(to);
    if (isWrittenAlike || this.#oldDefaults.of(old) === this.#newDefaults.of(now)) return;
    if (!from) return this.#add('safe', coordinate, `now has the default ${print(to!)}`, now);
    if (to)
      return this.#add(
        'dangerous',
        coordinate,
        `changed its default from ${print(from)} to ${print(to)}`,
        now,
      );
    this.#add(
      isRequired(now) ? 'breaking' : 'dangerous',
      coordinate,
      `lost its default${isRequired(now) ? ', and is now required' : ''}`,
      now,
    );
  }

  #compareElements(coordinate: string, old: Element, now: Element): void {
    const [had, has] = [partsOf(old), partsOf(now)];
    for (const [name, from, to] of pair(had.arguments, has.arguments, nameOf))
      this.#compareMembers(`${coordinate}(${name}:)`, from, to);
    if ((had.description?.value ?? '') !== (has.description?.value ?? ''))
      this.#add('safe', coordinate, 'has a new description', now);
    for (const [, lost, gained] of pair(had.directives, has.directives, keyOfUse)) {
      const use = lost && gained ? undefined : (lost ?? gained);
      if (!use) continue;
      // What a directive of the user's own does is unknown: it may well be @auth.
      const isHarmless = /^(deprecated|specifiedBy)$/.test(nameOf(use)) || (nameOf(use) === 'oneOf' && lost);
      const level = isHarmless ? 'safe' : nameOf(use) === 'oneOf' ? 'breaking' : 'dangerous';
      this.#add(level, coordinate, `${lost ? 'lost' : 'gained'} ${print(use)}`, gained ?? now);
    }
  }

  #addPresence(coordinate: string, old: ASTNode | undefined, now: ASTNode | undefined, ifAdded: Level): void {
    this.#add(old ? 'breaking' : ifAdded, coordinate, old ? 'was removed' : 'was added', old ?? now);
  }

  #add(level: Level, coordinate: string, what: string, node: ASTNode | undefined): void {
    this.changes.push({
      level,
      coordinate,
      message: `${coordinate} ${what}.`,
      place: node && placeOfNode(node),
    });
  }
}

function keyOfUse(use: ConstDirectiveNode): string {
  return canonicalUse(use).replace(`deprecated(reason:"${DEFAULT_DEPRECATION_REASON}")`, 'deprecated()');
}

function isRequired({ type, defaultValue }: InputValueDefinitionNode): boolean {
  return type.kind === Kind.NON_NULL_TYPE && defaultValue === undefined;
}

/** Whether every value of `narrow` is a value of `wide`. */
function isNarrower(narrow: TypeNode, wide: TypeNode): boolean {
  if (narrow.kind === Kind.NON_NULL_TYPE)
    return isNarrower(narrow.type, wide.kind === Kind.NON_NULL_TYPE ? wide.type : wide);
  if (narrow.kind === Kind.LIST_TYPE)
    return wide.kind === Kind.LIST_TYPE && isNarrower(narrow.type, wide.type);
  return wide.kind === Kind.NAMED_TYPE && nameOf(narrow) === nameOf(wide);
}
