import {
  isEnumType,
  isInputObjectType,
  isInterfaceType,
  isIntrospectionType,
  isObjectType,
  type GraphQLSchema,
} from 'graphql';
import type { Problems } from '../../index.js';
import { describe } from './failures.js';
import type { Format } from './formats.js';
import { ConstrainedInputs, rulesOf, setRules, type Input } from './inputs.js';
import { valueOf } from './literals.js';
import type { Timer } from './patterns.js';
import { contradictionIn, readRules, usesOn } from './read-rules.js';
import { mergeRules, type Rule } from './rules.js';
import { checkValues } from './value-check.js';

interface Placed {
  readonly input: Input;
  readonly coordinate: string;
  /** The same argument in the interfaces of its type. */
  readonly inherited: readonly Input[];
}

const IN_OPERATIONS = /^(QUERY|MUTATION|SUBSCRIPTION|FIELD|.*FRAGMENT.*|VARIABLE_DEFINITION)$/;

/** The rules of one start-up. */
export class SchemaRules {
  readonly #formats: ReadonlyMap<string, Format>;
  readonly #timer: Timer;
  readonly #problems: Problems;
  /** For a transform that keeps nothing of an input but its name. */
  readonly #byCoordinate = new Map<string, readonly Rule[]>();

  constructor(formats: ReadonlyMap<string, Format>, timer: Timer, problems: Problems) {
    this.#formats = formats;
    this.#timer = timer;
    this.#problems = problems;
  }

  /** Gives each input its rules, in place, and says whether there are any. It may be repeated after a transform. */
  apply(schema: GraphQLSchema): boolean {
    const problems = this.#problems;
    const reading = { directive: schema.getDirective('constraint'), formats: this.#formats, problems };
    const all = inputsOf(schema);
    for (const { input, coordinate } of all) {
      if (rulesOf(input).length > 0) continue;
      const rules =
        usesOn(input).length > 0 ? readRules(input, coordinate, reading) : this.#byCoordinate.get(coordinate);
      if (rules) setRules(input, rules);
    }
    for (const { input, coordinate, inherited } of all) {
      const rules = [...inherited, input].flatMap(rulesOf);
      if (rules.length === 0) continue;
      setRules(input, mergeRules(rules));
      this.#byCoordinate.set(coordinate, rulesOf(input));
      const clash = contradictionIn(rules);
      const uses = [...inherited, input].flatMap(usesOn);
      if (clash)
        problems.error(`No value of ${coordinate} can meet both ${clash}.`, uses, 'Change one of them.');
    }
    this.#checkDefaults(all, new ConstrainedInputs(schema));
    reportIdleUses(schema, problems);
    return this.#byCoordinate.size > 0;
  }

  #checkDefaults(all: readonly Placed[], inputs: ConstrainedInputs): void {
    for (const { input, coordinate } of all) {
      const literal = input.astNode?.defaultValue;
      if (!inputs.has(input)) continue;
      // A transform may have set a default that is in no SDL.
      const value = input.defaultValue ?? (literal && valueOf(literal, input.type, inputs));
      const { listed } = checkValues(inputs, {}, this.#timer, (check) =>
        check.failuresOf(value, input.type, rulesOf(input)),
      );
      const told = listed.map((failure) => describe({ ...failure, path: [input.name, ...failure.path] }));
      if (told.length > 0)
        this.#problems.error(
          `The default of ${coordinate} breaks @constraint: ${told.join('; ')}.`,
          [literal],
          'Change the default or the rule.',
        );
    }
  }
}

function inputsOf(schema: GraphQLSchema): Placed[] {
  const found: Placed[] = [];
  for (const { name, args } of schema.getDirectives())
    for (const input of args) found.push({ input, coordinate: `@${name}(${input.name}:)`, inherited: [] });
  for (const type of Object.values(schema.getTypeMap())) {
    if (isInputObjectType(type)) {
      for (const input of Object.values(type.getFields()))
        found.push({ input, coordinate: `${type.name}.${input.name}`, inherited: [] });
    } else if ((isObjectType(type) || isInterfaceType(type)) && !isIntrospectionType(type)) {
      for (const field of Object.values(type.getFields())) {
        const declared = type.getInterfaces().flatMap((parent) => parent.getFields()[field.name]?.args ?? []);
        for (const input of field.args) {
          const inherited = declared.filter(({ name }) => name === input.name);
          found.push({ input, coordinate: `${type.name}.${field.name}(${input.name}:)`, inherited });
        }
      }
    }
  }
  return found;
}

/** A schema's own declaration may allow more places than those where a client sends something. */
function reportIdleUses(schema: GraphQLSchema, problems: Problems): void {
  const refuse = (part: Parameters<typeof usesOn>[0], coordinate: string): void => {
    for (const use of usesOn(part))
      problems.error(
        `@constraint has no effect on ${coordinate}, since it checks only what clients send.`,
        [use],
        'Put it on an argument of a field or on an input field, or remove it.',
      );
  };
  refuse(schema, 'the schema');
  for (const { name, args, locations } of schema.getDirectives()) {
    if (locations.some((location) => IN_OPERATIONS.test(location))) continue;
    for (const argument of args) refuse(argument, `@${name}(${argument.name}:)`);
  }
  for (const type of Object.values(schema.getTypeMap())) {
    refuse(type, type.name);
    const hasFields = isObjectType(type) || isInterfaceType(type);
    const members = hasFields ? Object.values(type.getFields()) : isEnumType(type) ? type.getValues() : [];
    for (const member of members) refuse(member, `${type.name}.${member.name}`);
  }
}
