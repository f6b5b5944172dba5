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
import type { Contribution } from '../load/contributions.js';
import type { Field } from '../../graphql/fields.js';
import type { Args } from '../../graphql/types.js';
import type { Middleware } from '../types.js';
import { entriesOf, type Entry } from './entries.js';

const LOCATIONS: readonly DirectiveLocation[] = [
  DirectiveLocation.OBJECT,
  DirectiveLocation.INTERFACE,
  DirectiveLocation.FIELD_DEFINITION,
];

interface Annotated {
  readonly astNode?: { readonly directives?: readonly ConstDirectiveNode[] } | null | undefined;
}

export class DirectiveMiddleware {
  readonly #handlers = new Map<string, Entry>();
  readonly #byUse = new Map<ConstDirectiveNode, Middleware>();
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
  }

  /** Outermost first: the uses on types, then those on fields, each with an interface's first. */
  around(type: GraphQLObjectType, field: Field): Middleware[] {
    const owners = [...type.getInterfaces().filter((parent) => field.name in parent.getFields()), type];
    return [owners, owners.map((owner) => owner.getFields()[field.name]!)].flatMap((level) =>
      this.#ofLevel(level),
    );
  }

  /** An implementer that repeats its interface's use does not get it twice. */
  #ofLevel(elements: readonly Annotated[]): Middleware[] {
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
    } else if (typeof value !== 'function') {
      refuse(`is given ${describeValue(value)}`, 'Give a function from its arguments to middleware.');
    } else if (earlier && earlier.value !== value) {
      refuse(`is also implemented in ${earlier.origin.label}`, 'Keep one.');
    } else if (!directive.locations.some((location) => LOCATIONS.includes(location))) {
      refuse('can never run', `Declare it on ${LOCATIONS.join(', ')}.`);
    } else {
      this.#handlers.set(key, entry);
    }
  }

  #addUse(use: ConstDirectiveNode, coordinate: string, location: DirectiveLocation): void {
    const name = nameOf(use);
    const handler = this.#handlers.get(name)?.value as ((args: Args) => unknown) | undefined;
    if (!handler) return;
    if (!LOCATIONS.includes(location)) {
      return this.#report.error(
        `@${name} has no effect on ${coordinate}.`,
        [use],
        'Put it on a field, a type or an interface.',
      );
    }
    try {
      const middleware = handler(getArgumentValues(this.#schema.getDirective(name)!, use));
      if (typeof middleware !== 'function')
        throw new Error(`it returned ${describeValue(middleware)}, not middleware.`);
      this.#byUse.set(use, middleware as Middleware);
    } catch (error) {
      this.#report.error(`@${name} failed on ${coordinate}: ${messageOf(error)}`, [use]);
    }
  }
}
