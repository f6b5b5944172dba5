import { defaultFieldResolver, type GraphQLObjectType, type GraphQLSchema } from 'graphql';
import type { Report } from '../../diagnostics/report.js';
import { fieldsOf, objectTypesOf, type Field } from '../../graphql/fields.js';
import { andThen } from '../../values/promises.js';
import type { Contribution } from '../load/sources.js';
import type { Middleware } from '../types.js';
import { aroundSubscribe, compose } from './compose.js';
import { DirectiveMiddleware } from './directives.js';
import type { Link } from './entries.js';
import type { HandleArgs } from './inputs.js';
import { PatternMiddleware } from './patterns.js';
import { isGuardRole } from './roles.js';

/** The middleware and directive handlers of one project. */
export class Chains {
  readonly patterns: PatternMiddleware;
  readonly directives: DirectiveMiddleware;

  constructor(schema: GraphQLSchema, contributions: readonly Contribution[], report: Report) {
    this.patterns = new PatternMiddleware(contributions, report);
    this.directives = new DirectiveMiddleware(contributions, schema, report);
  }

  /** Undefined if there are none. */
  static of(
    schema: GraphQLSchema,
    contributions: readonly Contribution[],
    report: Report,
  ): Chains | undefined {
    const isNeeded = contributions.some(
      ({ middleware, directives }) => middleware !== undefined || directives !== undefined,
    );
    return isNeeded ? new Chains(schema, contributions, report) : undefined;
  }

  /** Wraps, in place, only the fields that something applies to, and tells `note` of each. Guards are left out. */
  apply(
    schema: GraphQLSchema,
    note: (field: Field, links: readonly Link[], handleArgs?: HandleArgs) => void,
  ): void {
    for (const type of objectTypesOf(schema)) {
      for (const field of fieldsOf(type)) {
        const handleArgs = this.directives.inputs?.handlerFor(type, field);
        const links = this.#around(type, field).filter(({ role }) => !isGuardRole(role));
        const chain = [...(handleArgs ? [withHandledArgs(handleArgs)] : []), ...links.map(({ run }) => run)];
        if (chain.length === 0) continue;
        note(field, links, handleArgs);
        field.resolve = compose(chain, field.resolve ?? defaultFieldResolver);
        if (type === schema.getSubscriptionType())
          field.subscribe = aroundSubscribe(chain, field.subscribe ?? defaultFieldResolver);
      }
    }
    this.patterns.reportUnmatched(schema);
  }

  #around(type: GraphQLObjectType, field: Field): Link[] {
    return [...this.patterns.around(type, field), ...this.directives.around(type, field)];
  }
}

function withHandledArgs(handleArgs: HandleArgs): Middleware {
  return (resolve, parent, args, context, info) =>
    andThen(handleArgs(args, context, info), (own) => resolve(parent, own));
}
