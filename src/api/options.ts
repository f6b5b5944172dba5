import type { CompileOptions } from '../compile/hot.js';
import type { Location } from '../files/find.js';
import type { HttpOptions } from '../http/handler.js';
import type { OperationOptions } from '../operation/options.js';
import type { ProjectOptions } from '../resolvers/options.js';

/** The options of `graphfold()` and `loadSchema()`, and the default export of `graphfold.config.ts`. */
export interface Options extends ProjectOptions, OperationOptions, CompileOptions, HttpOptions {
  /** Reads `graphfold.config.ts`, or this file, under the other options. `false` says that it is left out on purpose. */
  readonly config?: boolean | Location;
  /** For `graphfold types`. */
  readonly types?: TypeOptions;
}

/** Each type is `./path#Export`, `package#Export`, or TypeScript as it stands, such as `string`. */
export interface TypeOptions {
  readonly context?: string;
  /** What resolvers return for a type, and get as its parent. */
  readonly models?: Readonly<Record<string, string>>;
  readonly scalars?: Readonly<Record<string, string | { readonly input: string; readonly output: string }>>;
  /** Default `resolvers/_types.ts`. */
  readonly out?: string;
}
