import type { GraphQLObjectType, GraphQLSchema } from 'graphql';
import type { Report } from '../../diagnostics/report.js';
import { didYouMean } from '../../diagnostics/suggest.js';
import { groupBy, toList } from '../../values/collections.js';
import type { Contribution } from '../load/sources.js';
import { fieldsOf, objectTypesOf, type Field } from '../../graphql/fields.js';
import type { Middleware } from '../types.js';
import { entriesOf, type Entry, type Link } from './entries.js';
import { roleOf } from './roles.js';

export class PatternMiddleware {
  readonly #entries: ReadonlyMap<string, readonly Entry[]>;
  readonly #links = new Map<string, Link[]>();
  readonly #matched = new Set<string>();
  readonly #report: Report;

  constructor(contributions: readonly Contribution[], report: Report) {
    const entries = entriesOf(contributions, 'middleware', report).filter(({ key, value, origin }) => {
      if (value !== undefined && toList(value).every((item) => typeof item === 'function')) return true;
      const message = `The middleware for "${key}", in ${origin.label}, must be a function or a list of functions.`;
      report.error(message, [origin.placeOf('middleware', key)]);
      return false;
    });
    this.#entries = groupBy(entries, ({ key }) => key);
    this.#report = report;
    for (const [pattern, group] of this.#entries) {
      const functions = group.flatMap(({ value }) => toList(value) as readonly Middleware[]);
      const label = `the middleware "${pattern}"`;
      this.#links.set(
        pattern,
        functions.map((run) => ({ run, label, role: roleOf(run) })),
      );
    }
  }

  /** Outermost first, which is from the broadest pattern to the narrowest. */
  around(type: GraphQLObjectType, field: Field): Link[] {
    return patternsOf(type, field).flatMap((pattern) => {
      if (this.#links.has(pattern)) this.#matched.add(pattern);
      return this.at(pattern);
    });
  }

  at(pattern: string): Link[] {
    return this.#links.get(pattern) ?? [];
  }

  reportUnmatched(schema: GraphQLSchema): void {
    for (const [pattern, entries] of this.#entries) {
      if (this.#matched.has(pattern) || this.#report.doubts(pattern)) continue;
      const known = objectTypesOf(schema).flatMap((type) =>
        fieldsOf(type).flatMap((field) => patternsOf(type, field)),
      );
      this.#report.error(
        `The middleware pattern "${pattern}" matches no field.`,
        entries.map(({ origin }) => origin.placeOf('middleware', pattern)),
        didYouMean(pattern, new Set(known), 'A pattern is "*", "Type.*", "*.field" or "Type.field".'),
      );
    }
  }
}

function patternsOf(type: GraphQLObjectType, { name }: Field): string[] {
  const owners = [...type.getInterfaces().filter((parent) => name in parent.getFields()), type];
  return [
    '*',
    ...owners.map((owner) => `${owner.name}.*`),
    `*.${name}`,
    ...owners.map((owner) => `${owner.name}.${name}`),
  ];
}
