// The guards that users write themselves: declared ones, and directives that only look like one.
import {
  isInterfaceType,
  isIntrospectionType,
  isObjectType,
  isSchema,
  type ConstDirectiveNode,
  type GraphQLSchema,
} from 'graphql';
import type { Report } from '../diagnostics/report.js';
import { fieldsOf, objectTypesOf } from '../graphql/fields.js';
import { assumeGuard, looksLikeGuard } from '../guards/assumed.js';
import type { Guard } from '../guards/guard.js';
import type { GuardRegistry } from '../guards/registry.js';
import { placeOf, type SchemaPart } from '../guards/traces.js';
import type { ProjectBuild } from '../hooks/build.js';
import type { Chains } from '../resolvers/middleware/chain.js';
import type { Link } from '../resolvers/middleware/entries.js';
import { isGuardRole, roleOf } from '../resolvers/middleware/roles.js';
import type { Contribution } from '../resolvers/load/sources.js';
import type { Middleware } from '../resolvers/types.js';
import { declaredName, isDeclaration, nameOf } from '../sdl/nodes.js';
import { getOrCreate, groupBy } from '../values/collections.js';
import type { ProjectOptions } from './options.js';

/** Wraps the resolvers in their middleware, and hands the declared guards among it to the registry. */
export class OwnGuards {
  readonly #chains: Chains | undefined;
  readonly #registry: GuardRegistry;
  readonly #made = new Map<Link, Guard>();

  constructor(chains: Chains | undefined, registry: GuardRegistry) {
    this.#chains = chains;
    this.#registry = registry;
  }

  applyMiddleware(schema: GraphQLSchema): void {
    this.#chains?.apply(schema, (field, links, handleArgs) => {
      const undeclared = links.filter(({ role }) => !role).map(({ label }) => label);
      Object.assign(this.#registry.traces.of(field), { undeclared, handleArgs });
    });
    this.register(schema);
  }

  /** May be repeated after a transform, for the fields that it has added. */
  register(schema: GraphQLSchema): void {
    const chains = this.#chains;
    if (!chains) return;
    for (const { part, coordinate, patterns, uses } of guardablePartsOf(schema)) {
      for (const link of patterns.flatMap((pattern) => chains.patterns.at(pattern))) this.#add(part, link);
      for (const use of uses) this.#add(part, chains.directives.linkOf(use, coordinate), use);
    }
  }

  /** Runs the `transform` option. What it wraps, as graphql-shield does, counts as behind a handler. */
  async transform(
    schema: GraphQLSchema,
    transform: NonNullable<ProjectOptions['transform']>,
  ): Promise<GraphQLSchema> {
    const before = new Set(
      objectTypesOf(schema)
        .flatMap(fieldsOf)
        .map(({ resolve }) => resolve),
    );
    const result = await transform(schema);
    const role = roleOf(transform);
    // It does its own checks, of which all that is known is that they need the call.
    const standIn = isGuardRole(role) ? { allowsCall: () => true } : undefined;
    for (const field of isSchema(result) ? objectTypesOf(result).flatMap(fieldsOf) : []) {
      if (!field.resolve || before.has(field.resolve)) continue;
      const trace = this.#registry.traces.of(field);
      if (standIn) this.#registry.add(field, standIn);
      else if (!role) trace.undeclared = [...trace.undeclared, 'the "transform"'];
    }
    return result;
  }

  /** Warns of directives that look like guards and that nothing enforces. Filters and caches heed those that something may. */
  assume(
    schema: GraphQLSchema,
    build: ProjectBuild,
    contributions: readonly Contribution[],
    options: ProjectOptions,
    report: Report,
  ): void {
    const written = new Set(build.written?.definitions.filter(isDeclaration).map(declaredName));
    const suspects = [...guardablePartsOf(schema)].flatMap(({ part, coordinate, uses }) =>
      uses
        .filter((use) => looksLikeGuard(use) && written.has(`@${nameOf(use)}`))
        .filter((use) => !this.#chains?.directives.linkOf(use, coordinate)?.role)
        .map((use) => ({ part, use })),
    );
    const claimed = new Set([...this.#registry.all].map(({ node }) => placeOf(node)));
    const unclaimed = suspects.filter(({ use }) => !claimed.has(placeOf(use)));
    for (const [name, group] of groupBy(unclaimed, ({ use }) => nameOf(use))) {
      const isEnforced = this.#chains?.directives.has(name) || mayEnforce(name, contributions, options);
      for (const { part, use } of group) {
        const assumed = assumeGuard(use);
        if (isEnforced || assumed.allowsCaller) this.#registry.add(part, assumed);
      }
      if (isEnforced) continue;
      report.warn(
        `Nothing enforces @${name}, so what it marks is open to everyone.`,
        group.map(({ use }) => use),
        `Add the plugin that it belongs to, or implement it: directives: { ${name}: guard({ allowsCaller }) }. If it is no guard, give it a handler in notAGuard().`,
      );
    }
  }

  #add(part: SchemaPart, link: Link | undefined, node?: ConstDirectiveNode): void {
    if (!link || !isGuardRole(link.role)) return;
    const { checks, around } = link.role;
    const make = (): Guard =>
      Object.assign(bound(checks ?? { around: around as Middleware }), node && { node });
    this.#registry.add(part, getOrCreate(this.#made, link, make));
  }
}

/** A copy whose methods still belong to the original, which may be an instance of a class. */
function bound(checks: Guard): Guard {
  const { around, isQuota, node } = checks;
  const source = [checks.allowsCaller, checks.allowsCall, around].join();
  return {
    around,
    isQuota,
    node,
    fingerprint: checks.fingerprint ?? source,
    allowsCaller: checks.allowsCaller?.bind(checks),
    allowsCall: checks.allowsCall?.bind(checks),
    cacheKey: checks.cacheKey?.bind(checks),
    fits: checks.fits?.bind(checks),
  };
}

interface GuardablePart {
  readonly part: SchemaPart;
  readonly coordinate: string;
  /** The middleware patterns that stand for just this part. */
  readonly patterns: readonly string[];
  readonly uses: readonly ConstDirectiveNode[];
}

function* guardablePartsOf(schema: GraphQLSchema): Generator<GuardablePart> {
  for (const type of Object.values(schema.getTypeMap())) {
    if ((!isObjectType(type) && !isInterfaceType(type)) || isIntrospectionType(type)) continue;
    const uses = [type.astNode, ...type.extensionASTNodes].flatMap((node) => node?.directives ?? []);
    yield { part: type, coordinate: type.name, patterns: [`${type.name}.*`], uses };
    for (const part of Object.values(type.getFields())) {
      const coordinate = `${type.name}.${part.name}`;
      yield {
        part,
        coordinate,
        patterns: ['*', `*.${part.name}`, coordinate],
        uses: part.astNode?.directives ?? [],
      };
    }
  }
}

/** A transform or a default resolver may look at any directive. A plugin or middleware counts if its code names it. */
function mayEnforce(name: string, contributions: readonly Contribution[], options: ProjectOptions): boolean {
  if (options.transform ?? options.fieldResolver) return true;
  const holders = [...(options.plugins ?? []), ...contributions.map(({ middleware }) => middleware ?? {})];
  const mention = new RegExp(`['"\`]@?${name}['"\`]`);
  return holders
    .flatMap((holder) => Object.values(holder as object).flat() as unknown[])
    .some((member) => typeof member === 'function' && mention.test(String(member)));
}
