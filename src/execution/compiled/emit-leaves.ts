import { GraphQLBoolean, GraphQLEnumType, GraphQLFloat, GraphQLID, GraphQLInt, GraphQLString } from 'graphql';
import { GRAPHQL } from '../../graphql/version.js';
import { getOrCreate } from '../../values/collections.js';
import type { Code } from './code.js';
import { completeSerialized, watch } from './complete.js';
import { Pending } from './pending.js';
import type { LeafPlan } from './plan.js';

/** Tests for the values that a built-in scalar would give back unchanged. */
const SERIALIZED = new Map<unknown, (value: string) => string>([
  [GraphQLString, (value) => `typeof ${value} === "string"`],
  [GraphQLID, (value) => `typeof ${value} === "string"`],
  [GraphQLBoolean, (value) => `typeof ${value} === "boolean"`],
  [GraphQLInt, (value) => `typeof ${value} === "number" && (${value} | 0) === ${value}`],
  [GraphQLFloat, (value) => `Number.isFinite(${value})`],
]);

/** Code for scalars and enums. It uses the variables `name`, `text`, `path` and `isWaiting` of the function around it. */
export class LeafEmitter {
  readonly #ref: (value: unknown) => string;
  readonly #isMetered: boolean;
  readonly #enumNames = new Map<GraphQLEnumType, Map<unknown, string>>();

  constructor(code: Code, isMetered: boolean) {
    this.#ref = (value) => code.refer(value);
    this.#isMetered = isMetered;
  }

  /** Branches that complete the variable `value` in place. `prepare` sets `path`. */
  shortcuts(plan: LeafPlan, value: string, prepare: string): string[] {
    const ref = this.#ref;
    const names = this.#namesOf(plan.type);
    if (names) return [`if ((name = ${ref(names)}.get(${value})) !== undefined) { ${value} = name; }`];
    const countText = this.#isMetered ? `text += ${value}.length;` : '';
    const test = SERIALIZED.get(plan.type);
    if (plan.type === GraphQLID)
      return [
        `if (${test!(value)}) { ${countText} }`,
        `if (Number.isInteger(${value})) { ${value} = "" + ${value}; }`,
      ];
    if (test) return [`if (${test(value)}) { ${plan.type === GraphQLString ? countText : ''} }`];
    // The path is needed only if something goes wrong or has to wait.
    return [
      `if (${value} !== null && ${value} !== undefined && typeof ${value} !== "function" && typeof ${value}.then !== "function" && !(${value} instanceof Error)) {
        try {
          name = ${ref(plan.type)}.${GRAPHQL.serializeMethod}(${value});
          if (typeof name === "string") { ${value} = name; ${countText} }
          else if ((${value} = ${ref(completeSerialized)}(run, ${ref(plan)}, ${value}, name)) instanceof ${ref(Pending)}) {
            ${prepare}; ${value} = ${ref(watch)}(run, ${ref(plan)}, ${value}, path); isWaiting = true;
          }
        } catch (error) { ${prepare}; ${value} = run.fail(${ref(plan)}, error, path); }
      }`,
    ];
  }

  /** Names by internal value, for an enum that serializes in the usual way. */
  #namesOf(type: object): Map<unknown, string> | undefined {
    const isPlainEnum = Object.getPrototypeOf(type) === GraphQLEnumType.prototype;
    if (!isPlainEnum || Object.hasOwn(type, 'serialize') || Object.hasOwn(type, 'coerceOutputValue'))
      return undefined;
    return getOrCreate(this.#enumNames, type as GraphQLEnumType, () => {
      const values = (type as GraphQLEnumType)
        .getValues()
        .filter(({ value }) => /^(string|number|boolean)$/.test(typeof value));
      return new Map(values.map(({ value, name }) => [value as unknown, name]));
    });
  }
}
