import type { Location } from '../../files/find.js';
import type { TypeDefs } from '../../sdl/parse.js';
import type { OneOrMany } from '../../values/collections.js';
import type { DirectiveMap, MiddlewareMap, ResolverMap } from '../types.js';
import type { Origin } from './origin.js';

export type ResolverSource = Location | ResolverMap;

/** The options that lead to SDL and resolvers. */
export interface SourceOptions<Context = unknown> {
  /** A folder, file, module or glob, or a list, in which `!` leaves out. Default `./schema`. */
  readonly schema?: OneOrMany<Location>;
  /** More SDL, as strings or documents. With it, `./schema` may be absent. */
  readonly typeDefs?: TypeDefs;
  /** A folder, file, glob or resolver map, or a list, in which `!` leaves out. Default `./resolvers`, if it exists. */
  readonly resolvers?: OneOrMany<ResolverSource>;
  /** Functions around resolvers, by pattern: `*`, `Type.*`, `*.field` or `Type.field`. */
  readonly middleware?: MiddlewareMap<Context>;
  /** Handlers for the fields, types and inputs that use an SDL directive. */
  readonly directives?: DirectiveMap<Context>;
}

/** What one module, option or plugin adds to the schema. None of it has been checked yet. */
export interface Contribution {
  readonly origin: Origin;
  readonly maps: readonly unknown[];
  /** A module's other exports, each of which is resolvers or a helper. */
  readonly looseExports?: Readonly<Record<string, unknown>>;
  /** The module may be something else entirely, so only what names a type counts. */
  readonly isDoubtful?: boolean;
  /** The `resolvers` export of a module that is read only for its SDL. */
  readonly unreadMap?: unknown;
  readonly typeDefs?: unknown;
  readonly middleware?: unknown;
  readonly directives?: unknown;
}

/** Everything that a project's options lead to. */
export interface Sources {
  readonly schemaFiles: readonly string[];
  readonly contributions: readonly Contribution[];
}
