import {
  getNullableType,
  isInputObjectType,
  isListType,
  Kind,
  type GraphQLInputType,
  type GraphQLLeafType,
} from 'graphql';
import { getOrCreate } from '../../plugin.js';
import { decimalOf } from './decimal.js';
import { Failures } from './failures.js';
import { rulesOf, type ConstrainedInputs } from './inputs.js';
import { leafOf, Unknown } from './literals.js';
import { PatternTests, type Timer } from './patterns.js';
import { labelOf, type Rule } from './rules.js';

export type Variables = Readonly<Record<string, unknown>>;
type Steps = (string | number)[];

/** Gives what `use` gives. It is called a second time if a pattern that was put off turns out to fail. */
export function checkValues<T>(
  inputs: ConstrainedInputs,
  variables: Variables,
  timer: Timer,
  use: (check: ValueCheck) => T,
): T {
  const patterns = new PatternTests();
  const result = use(new ValueCheck(inputs, variables, patterns));
  return patterns.finish(timer) ? result : use(new ValueCheck(inputs, variables, patterns));
}

export class ValueCheck {
  readonly #inputs: ConstrainedInputs;
  readonly #variables: Variables;
  readonly #patterns: PatternTests;
  /** A variable is gone through once for each set of rules, however many fields use it. */
  #ofVariables: Map<string, Failures> | undefined;

  constructor(inputs: ConstrainedInputs, variables: Variables, patterns: PatternTests) {
    this.#inputs = inputs;
    this.#variables = variables;
    this.#patterns = patterns;
  }

  /** With paths from the value itself. `isItem` is for a value within a list, which list rules leave alone. */
  failuresOf(value: unknown, type: GraphQLInputType, rules: readonly Rule[], isItem = false): Failures {
    const failures = new Failures();
    this.#visit(value, type, rules, isItem, [], failures);
    return failures;
  }

  #visit(
    value: unknown,
    wrapped: GraphQLInputType,
    rules: readonly Rule[],
    isItem: boolean,
    path: Steps,
    failures: Failures,
  ): void {
    if (value === null || value === undefined) return;
    const type = getNullableType(wrapped);
    if (value instanceof Unknown) {
      failures.addAll(path, this.#ofUnknown(value, type, rules, isItem));
    } else if (isListType(type)) {
      const items: unknown[] = Array.isArray(value) ? value : [value];
      for (const rule of isItem ? [] : rules)
        if (rule.subject === 'list' && !rule.test(items.length, this.#patterns))
          failures.add(path, rule, rule.message);
      for (let index = 0; index < items.length; index++) {
        path.push(index);
        this.#visit(items[index], type.ofType, rules, true, path, failures);
        path.pop();
      }
    } else if (isInputObjectType(type)) {
      for (const field of this.#inputs.fieldsOf(type)) {
        if (!Object.hasOwn(value, field.name)) continue;
        path.push(field.name);
        this.#visit((value as Variables)[field.name], field.type, rulesOf(field), false, path, failures);
        path.pop();
      }
    } else if (rules.some(({ subject }) => subject !== 'list')) {
      this.#visitLeaf(typeof value === 'object' ? sentFormOf(value, type) : value, rules, path, failures);
    }
  }

  #ofUnknown({ node }: Unknown, type: GraphQLInputType, rules: readonly Rule[], isItem: boolean): Failures {
    const variables = this.#variables;
    if (node.kind !== Kind.VARIABLE)
      return this.failuresOf(leafOf(node, type, variables), type, rules, isItem);
    const name = node.name.value;
    const value = Object.hasOwn(variables, name) ? variables[name] : undefined;
    const check = (): Failures => this.failuresOf(value, type, rules, isItem);
    if (typeof value === 'number') return check();
    const key = `${name} ${isItem} ${rules.map(labelOf).join('\n')}`;
    return getOrCreate((this.#ofVariables ??= new Map<string, Failures>()), key, check);
  }

  #visitLeaf(value: unknown, rules: readonly Rule[], path: Steps, failures: Failures): void {
    const isNumeric = typeof value === 'number' || typeof value === 'bigint';
    const text = typeof value === 'string' ? value : isNumeric ? String(value) : undefined;
    for (const rule of rules) {
      if (rule.subject === 'list') continue;
      const number = rule.subject === 'number' ? decimalOf(text) : undefined;
      const verdict =
        rule.subject === 'number'
          ? number !== undefined && rule.test(number, this.#patterns)
          : text !== undefined && rule.test(text, this.#patterns);
      if (verdict === true) continue;
      failures.add(
        path,
        rule,
        verdict === 'timeout' ? `${rule.message}, which took too long to test` : rule.message,
      );
      if (rule.name === 'maxLength') return;
    }
  }
}

/** A scalar may have made an object, such as a Date or a URL, of the text or number that the rules are about. */
function sentFormOf(value: object, type: GraphQLLeafType): unknown {
  try {
    return type.serialize(value);
  } catch {
    return undefined;
  }
}
