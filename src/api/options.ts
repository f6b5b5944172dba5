import type { CompileOptions } from '../compile/hot.js';
import type { HttpOptions } from '../http/handler.js';
import type { OperationOptions } from '../operation/options.js';
import type { ProjectOptions } from '../resolvers/options.js';

/** The options of `graphfold()` and `loadSchema()`, and the default export of `graphfold.config.ts`. */
export interface Options extends ProjectOptions, OperationOptions, CompileOptions, HttpOptions {}
