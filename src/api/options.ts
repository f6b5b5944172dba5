import type { CompileOptions } from '../execution/compiled/hot.js';
import type { Location } from '../files/find.js';
import type { HttpOptions } from '../http/handler.js';
import type { OperationOptions } from '../request/options.js';
import type { ProjectOptions } from '../project/options.js';
import type { TypeOptions } from '../hooks/type-options.js';

/** The options of `graphfold()` and `loadSchema()`, and the default export of `graphfold.config.ts`. */
export interface Options<Context = unknown>
  extends ProjectOptions<NoInfer<Context>>, OperationOptions<Context>, CompileOptions, HttpOptions {
  /** Reads `graphfold.config.ts`, or this file, under the other options. `false` says that it is left out on purpose. */
  readonly config?: boolean | Location;
  /** For `graphfold types`. */
  readonly types?: TypeOptions;
}
