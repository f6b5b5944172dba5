import type { DocumentNode, GraphQLSchema } from 'graphql';
import { GuardRegistry, type Guards } from '../guards/registry.js';
import { getOrCreate } from '../values/collections.js';
import { describeValue } from '../values/describe.js';
import { isObject } from '../values/guards.js';
import type { Problems } from './plugin.js';

/** Text that tells this endpoint from others, or a function of the context for what differs between requests. */
export type CacheKeyPart = string | { of(context: unknown): unknown }['of'];

/** One start-up of one endpoint, and the place where its plugins meet. */
export interface Build {
  readonly guards: Guards;
  /** Every block of SDL as it was written. Undefined before `editSchema`. */
  readonly written: DocumentNode | undefined;
  /** What plugins have said that answers depend on. Add to it for a cache to heed. */
  readonly cacheKeyParts: CacheKeyPart[];
  /** Calls `make` once for each key. The result lasts as long as the endpoint. */
  state<T>(key: unknown, make: () => T): T;
  /** Calls `check` with the final schema, once every guard is known. */
  whenFinished(check: (schema: GraphQLSchema) => void): void;
}

/** By each schema of a build, and by its report. A hook is found by these, so wrapping a plugin needs nothing more. */
const BUILDS = new WeakMap<object, ProjectBuild>();

export class ProjectBuild implements Build {
  readonly guards = new GuardRegistry();
  readonly cacheKeyParts: CacheKeyPart[] = [];
  written: DocumentNode | undefined;
  readonly #states = new Map<unknown, unknown>();
  readonly #checks: ((schema: GraphQLSchema) => void)[] = [];

  state<T>(key: unknown, make: () => T): T {
    return getOrCreate(this.#states, key, make) as T;
  }

  whenFinished(check: (schema: GraphQLSchema) => void): void {
    this.#checks.push(check);
  }

  finish(schema: GraphQLSchema): void {
    for (const check of this.#checks.splice(0)) check(schema);
  }

  claim(handle: GraphQLSchema | Problems): void {
    BUILDS.set(handle, this);
  }
}

/**
 * The build that a schema, or a hook's `problems`, belongs to. Give both where a hook has both, since a plugin that
 * wraps yours may replace either. A schema that graphfold did not make gets a build of its own.
 */
export function currentBuild(handle: GraphQLSchema | Problems, other = handle): Build {
  const known = BUILDS.get(handle) ?? BUILDS.get(other);
  if (known) return known;
  if (!isObject(handle))
    throw new TypeError(
      `currentBuild() needs a schema or a hook's "problems", but was given ${describeValue(handle)}.`,
    );
  const build = new ProjectBuild();
  for (const own of [handle, other]) build.claim(own);
  return build;
}
