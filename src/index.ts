/// <reference types="node" preserve="true" />
export { graphfold, type Endpoint } from './api/endpoint.js';
export type { AttachOptions } from './http/websocket/upgrades.js';
export { loadSchema } from './api/load-schema.js';
export type { Options } from './api/options.js';
export type { Diagnostic } from './diagnostics/diagnostic.js';
export { SchemaError } from './diagnostics/schema-error.js';
export { listen } from './http/listen.js';
export type { RequestDetails } from './execution/client-request.js';
export { batch } from './resolvers/batch.js';
export { currentExecution, type Execution } from './resolvers/current-execution.js';
export type { PluginOperation } from './hooks/operation.js';
export type { Plugin, Problems } from './hooks/plugin.js';
export type { PersistedStore } from './documents/persisted/lookup.js';
export { selection, type SelectedField } from './resolvers/selection.js';
export type { InputHandler, Middleware } from './resolvers/types.js';
export { SyntaxTree } from './sdl/syntax-tree.js';
export { createPubSub, type PubSub, type PubSubTransport } from './pubsub/pubsub.js';
