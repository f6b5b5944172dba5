// Helpers for plugin authors. The built-in plugins import nothing of graphfold but this file and index.ts.
export { schemaError } from './diagnostics/schema-error.js';
export { didYouMean } from './diagnostics/suggest.js';
export { toJson } from './errors/response.js';
export type { CacheableResult } from './hooks/operation.js';
export type { TokenOptions } from './hooks/plugin.js';
export type { GeneratedTypes, PluginTypes } from './hooks/type-options.js';
export { importPeer } from './modules/peer.js';
export { isSchemaOnly } from './options/schema-only.js';
export { checkPluginOptions, shapes } from './options/plugin-options.js';
export { visibleTree } from './project/audiences/document.js';
export { getOrCreate, toList } from './values/collections.js';
export { messageOf } from './values/describe.js';
export { isRecord, type MaybePromise } from './values/guards.js';
export { andThen, attempt } from './values/promises.js';
