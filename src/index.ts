export { graphfold, type Endpoint } from './api/endpoint.js';
export { loadSchema } from './api/load-schema.js';
export type { Options } from './api/options.js';
export type { Diagnostic } from './diagnostics/diagnostic.js';
export { SchemaError } from './diagnostics/schema-error.js';
export { listen } from './http/listen.js';
