import {
  DirectiveLocation,
  getArgumentValues,
  type ConstDirectiveNode,
  type GraphQLObjectType,
  type GraphQLSchema,
} from 'graphql';
import type { Report } from '../../diagnostics/report.js';
import { didYouMean } from '../../diagnostics/suggest.js';
import { canonicalUse } from '../../sdl/canonical.js';
import { eachElement, nameOf, partsOf } from '../../sdl/nodes.js';
import { describeValue, messageOf } from '../../values/describe.js';
import type { Contribution } from '../load/sources.js';
import type { Field } from '../../graphql/fields.js';
import type { Args } from '../../graphql/types.js';
import type { InputHandler, Middleware } from '../types.js';
import { isRecord } from '../../values/guards.js';
import { InputDirectives } from './inputs.js';
import { entriesOf, type Entry, type Link } from './entries.js';
import { isGuardRole, roleOf } from './roles.js';

type Side = 'field' | 'input';
type Create = (args: Args) => unknown;

const SIDES = new Map<DirectiveLocation, Side>([
  [DirectiveLocation.OBJECT, 'field'],
  [DirectiveLocation.INTERFACE, 'field'],
  [DirectiveLocation.FIELD_DEFINITION, 'field'],
  [DirectiveLocation.ARGUMENT_DEFINITION, 'input'],
  [DirectiveLocation.INPUT_FIELD_DEFINITION, 'input'],
  [DirectiveLocation.INPUT_OBJECT, 'input'],
]);

const FOR_INPUTS = 'For arguments and input fields, give { input: (directiveArgs) => (value) => ... }.';

interface Annotated {
  readonly astNode?: { readonly directives?: readonly ConstDirectiveNode[] } | null | undefined;
}

export class DirectiveMiddleware {
  readonly #handlers = new Map<string, Entry>();
  readonly #byUse = new Map<ConstDirectiveNode, Link>();
  readonly inputs: InputDirectives | undefined;
  readonly #schema: GraphQLSchema;
  readonly #report: Report;

  constructor(contributions: readonly Contribution[], schema: GraphQLSchema, report: Report) {
    this.#schema = schema;
    this.#report = report;
    for (const entry of entriesOf(contributions, 'directives', report)) this.#addHandler(entry);
    const elements = [schema, ...schema.getDirectives(), ...Object.values(schema.getTypeMap())];
    eachElement(
      elements.flatMap(({ astNode }) => astNode ?? []),
      (node, coordinate, location) =>
        partsOf(node).directives?.forEach((use) => this.#addUse(use, coordinate, location)),
    );
    if ([...this.#handlers.values()].some(({ value }) => sidesOf(value)?.input))
      this.inputs = new InputDirectives(schema, (inputs) =>
        this.#ofLevel(inputs).map(({ run }) => run as unknown as InputHandler),
      );
  }

  /** Outermost first: the uses on types, then those on fields, each with an interface's first. */
  around(type: GraphQLObjectType, field: Field): Link[] {
    const owners = [...type.getInterfaces().filter((parent) => field.name in parent.getFields()), type];
    return [owners, owners.map((owner) => owner.getFields()[field.name]!)].flatMap((level) =>
      this.#ofLevel(level),
    );
  }

  has(name: string): boolean {
    return this.#handlers.has(name);
  }

  /** Also for a use that a transform has added, if that directive is known to be a guard. */
  linkOf(use: ConstDirectiveNode, coordinate: string): Link | undefined {
    const name = nameOf(use);
    if (this.#byUse.has(use) || !this.has(name)) return this.#byUse.get(use);
    const known = [...this.#byUse].filter(([other]) => nameOf(other) === name);
    const same = known.find(([other]) => use.loc && other.loc === use.loc);
    if (same) return same[1];
    const roles = [
      roleOf(sidesOf(this.#handlers.get(name)?.value)?.field),
      ...known.map(([, { role }]) => role),
    ];
    if (roles.some(isGuardRole)) this.#addUse(use, coordinate, DirectiveLocation.FIELD_DEFINITION);
    return this.#byUse.get(use);
  }

  /** An implementer that repeats its interface's use does not get it twice. */
  #ofLevel(elements: readonly Annotated[]): Link[] {
    const inherited = new Set<string>();
    return elements.flatMap(({ astNode }) => {
      const uses =
        astNode?.directives?.filter((use) => this.#byUse.has(use) && !inherited.has(canonicalUse(use))) ?? [];
      for (const use of uses) inherited.add(canonicalUse(use));
      return uses.map((use) => this.#byUse.get(use)!);
    });
  }

  #addHandler(entry: Entry): void {
    const { key, value, origin } = entry;
    const directive = this.#schema.getDirective(key);
    const earlier = this.#handlers.get(key);
    const sides = sidesOf(value);
    const refuse = (problem: string, help: string): void => {
      const places = [earlier?.origin, origin].map((where) => where?.placeOf('directives', key));
      this.#report.error(`The directive @${key}, in ${origin.label}, ${problem}.`, places, help);
    };
    if (!directive) {
      const known = this.#schema.getDirectives().map(({ name }) => name);
      refuse(
        'is not in the schema',
        didYouMean(key, known, `Declare it: directive @${key} on FIELD_DEFINITION`),
      );
    } else if (!sides) {
      refuse(
        `is given ${describeValue(value)}`,
        'Give a function from its arguments to middleware, or such functions as { field, input }.',
      );
    } else if (earlier && earlier.value !== value) {
      refuse(`is also implemented in ${earlier.origin.label}`, 'Keep one.');
    } else if (!directive.locations.some((location) => sides[SIDES.get(location)!])) {
      const fitting = [...SIDES].filter(([, side]) => sides[side]).map(([location]) => location);
      refuse('can never run', `Declare it on ${fitting.join(', ')}.${sides.input ? '' : ` ${FOR_INPUTS}`}`);
    } else {
      this.#handlers.set(key, entry);
    }
  }

  #addUse(use: ConstDirectiveNode, coordinate: string, location: DirectiveLocation): void {
    const name = nameOf(use);
    const sides = sidesOf(this.#handlers.get(name)?.value);
    if (!sides) return;
    const side = coordinate.startsWith('@') ? undefined : SIDES.get(location);
    const create = side && sides[side];
    if (!create) {
      const help = sides.field
        ? 'Put it on a field, a type or an interface.'
        : 'Put it on an argument or an input field.';
      return this.#report.error(
        `@${name} has no effect on ${coordinate}.`,
        [use],
        side === 'input' ? `${help} ${FOR_INPUTS}` : help,
      );
    }
    try {
      const declared = roleOf(create);
      // `guard({ ... })` may stand in place of a function that gives it.
      const made = declared?.checks
        ? create
        : create.call(sides, getArgumentValues(this.#schema.getDirective(name)!, use));
      if (typeof made !== 'function')
        throw new Error(
          `it returned ${describeValue(made)}, not ${side === 'field' ? 'middleware' : 'a function'}.`,
        );
      const role = roleOf(made) ?? (declared?.around ? { around: made } : declared);
      this.#byUse.set(use, { run: made as Middleware, label: `@${name}`, role });
    } catch (error) {
      this.#report.error(`@${name} failed on ${coordinate}: ${messageOf(error)}`, [use]);
    }
  }
}

function sidesOf(handler: unknown): Partial<Record<Side, Create>> | undefined {
  if (typeof handler === 'function') return { field: handler as Create };
  const entries = isRecord(handler) ? Object.entries(handler) : [];
  const isValid = entries.every(
    ([side, create]) => /^(field|input)$/.test(side) && typeof create === 'function',
  );
  return entries.length > 0 && isValid ? (handler as Partial<Record<Side, Create>>) : undefined;
}
