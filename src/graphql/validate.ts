// graphql's `validate` spends most of its time setting up a visitor for every rule and every kind of node.
// This runs the same rules, but looks only at the kinds that each rule names.
import {
  BREAK,
  GraphQLError,
  Kind,
  TypeInfo,
  ValidationContext,
  type ASTNode,
  type DocumentNode,
  type GraphQLSchema,
} from 'graphql';
import { QueryDocumentKeys } from 'graphql/language/ast.js';
import { rulesFor } from './relevant-rules.js';
import { IS_17 } from './version.js';

type Key = string | number | undefined;
type Parent = ASTNode | readonly ASTNode[];
type Visit = (
  node: ASTNode,
  key: Key,
  parent: Parent | undefined,
  path: readonly Key[],
  ancestors: readonly Parent[],
) => unknown;
type Handlers = Visit | { readonly enter?: Visit; readonly leave?: Visit };

interface Rule {
  /** The node whose inside this rule skips, or `BREAK` once it has finished. */
  skipping: unknown;
}

interface Listener {
  readonly rule: Rule;
  readonly enter: Visit | undefined;
  readonly leave: Visit | undefined;
}

const MAX_ERRORS = 100;
const CHILD_KEYS = new Map(
  Object.entries<readonly string[]>(QueryDocumentKeys).map(([kind, keys]) => [
    kind,
    keys.filter((key) => key !== 'description'),
  ]),
);

/** What `validate(schema, document)` gives, for a valid schema. */
export function validateBySpecifiedRules(
  schema: GraphQLSchema,
  text: string,
  document: DocumentNode,
  hideSuggestions: boolean,
): GraphQLError[] {
  const errors: GraphQLError[] = [];
  const report = (error: GraphQLError): void => {
    if (errors.length >= MAX_ERRORS)
      throw new GraphQLError('Too many validation errors, error limit reached. Validation aborted.');
    errors.push(error);
  };
  const typeInfo = new TypeInfo(schema);
  const settings = (IS_17 ? { hideSuggestions, allowEmptySelectionSets: true } : hideSuggestions) as boolean;
  const context = new ValidationContext(schema, document, typeInfo, report, settings);
  const walker = new Walker(typeInfo);
  for (const rule of rulesFor(text, document)) walker.listen(rule(context) as Record<string, Handlers>);
  try {
    walker.walk(document, undefined, undefined);
  } catch (error) {
    // Rules give up by throwing.
    if (!(error instanceof GraphQLError)) throw error;
    errors.push(error);
  }
  return errors;
}

class Walker {
  readonly #listeners = new Map<string, Listener[]>();
  readonly #forAnyKind: Listener[] = [];
  readonly #typeInfo: TypeInfo;
  readonly #path: Key[] = [];
  readonly #ancestors: Parent[] = [];
  /** The rules that are skipping a node, innermost last. */
  readonly #skips: Rule[] = [];

  constructor(typeInfo: TypeInfo) {
    this.#typeInfo = typeInfo;
  }

  listen(visitor: Record<string, Handlers>): void {
    const rule: Rule = { skipping: undefined };
    const { enter, leave } = visitor as Partial<Listener>;
    if (enter || leave) {
      const listener = { rule, enter, leave };
      for (const [kind, listeners] of this.#listeners) if (!(kind in visitor)) listeners.push(listener);
      this.#addByKind(rule, visitor);
      this.#forAnyKind.push(listener);
    } else {
      this.#addByKind(rule, visitor);
    }
  }

  #addByKind(rule: Rule, visitor: Record<string, Handlers>): void {
    for (const kind in visitor) {
      const handlers = visitor[kind]!;
      const listener =
        typeof handlers === 'function'
          ? { rule, enter: handlers, leave: undefined }
          : { rule, enter: handlers.enter, leave: handlers.leave };
      const listeners = this.#listeners.get(kind);
      if (listeners) listeners.push(listener);
      else this.#listeners.set(kind, [...this.#forAnyKind, listener]);
    }
  }

  walk(node: ASTNode, key: Key, parent: Parent | undefined): void {
    const listeners = this.#listeners.get(node.kind) ?? this.#forAnyKind;
    // Names are half of all nodes, and have neither children nor a type.
    if (listeners.length === 0 && node.kind === Kind.NAME) return;
    const skipsBefore = this.#skips.length;
    if (parent) this.#path.push(key);
    this.#typeInfo.enter(node);
    for (const { rule, enter } of listeners) {
      if (!enter || rule.skipping !== undefined) continue;
      const result = enter(node, key, parent, this.#path, this.#ancestors);
      if (result === false) this.#skips.push(rule);
      if (result === false || result === BREAK) rule.skipping = result === false ? node : BREAK;
    }

    if (parent) this.#ancestors.push(parent);
    for (const childKey of CHILD_KEYS.get(node.kind) ?? []) {
      const child = (node as unknown as Record<string, Parent | undefined>)[childKey];
      if (Array.isArray(child)) this.#walkList(child as readonly ASTNode[], childKey, node);
      else if (child) this.walk(child as ASTNode, childKey, node);
    }
    if (parent) this.#ancestors.pop();

    for (const { rule, leave } of listeners) {
      if (
        leave &&
        rule.skipping === undefined &&
        leave(node, key, parent, this.#path, this.#ancestors) === BREAK
      )
        rule.skipping = BREAK;
    }
    while (this.#skips.length > skipsBefore) this.#skips.pop()!.skipping = undefined;
    this.#typeInfo.leave(node);
    if (parent) this.#path.pop();
  }

  #walkList(nodes: readonly ASTNode[], key: string, parent: ASTNode): void {
    if (nodes.length === 0) return;
    this.#path.push(key);
    this.#ancestors.push(parent);
    for (let index = 0; index < nodes.length; index++) this.walk(nodes[index]!, index, nodes);
    this.#ancestors.pop();
    this.#path.pop();
  }
}
