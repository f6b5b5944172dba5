// The import hooks, for releases of Node that run them on a thread of their own.
import type { InitializeHook, LoadHook, ResolveHook } from 'node:module';
import type { MessagePort } from 'node:worker_threads';
import { ImportHooks } from './import-hooks.js';
import { Ledger } from './ledger.js';

let hooks: ImportHooks;

export const initialize: InitializeHook<MessagePort> = (port) => {
  hooks = new ImportHooks(new Ledger(port));
};

export const resolve: ResolveHook = async (...call) => hooks.resolve(...call);

export const load: LoadHook = async (...call) => hooks.load(...call);
