import * as loader from 'node:module';
import { fileURLToPath } from 'node:url';
import { types } from 'node:util';
import { MessageChannel } from 'node:worker_threads';
import { hasRequireLoader } from '../host.js';
import { ImportHooks } from './import-hooks.js';
import { Ledger } from './ledger.js';
import { installRequireHooks } from './require-hooks.js';

// Node's loader is one per process, so its hooks are too.
let installed: Ledger | undefined;

/** `imported` are the modules that are in the registry of `import` already. */
export function installHooks(imported: () => Iterable<string> = () => []): Ledger {
  const ledger = (installed ??= install(imported()));
  // Before each load, since the app may have required more in the meantime.
  for (const [path, module] of Object.entries(loader.createRequire(import.meta.url).cache)) {
    if (!ledger.has(path))
      ledger.add({ kind: types.isModuleNamespaceObject(module?.exports) ? 'import' : 'require', path });
  }
  return ledger;
}

function install(imported: Iterable<string>): Ledger {
  const ledger = hasSynchronousHooks() ? registerHere() : registerOnThread();
  const { cache } = loader.createRequire(import.meta.url);
  for (const path of imported) if (!(path in cache)) ledger.add({ kind: 'import', path });
  installRequireHooks(ledger, hasRequireLoader(fileURLToPath(import.meta.url)));
  process.setSourceMapsEnabled(true);
  return ledger;
}

/** Earlier releases have `registerHooks` too, but with it CommonJS modules lose parts of `require`. */
function hasSynchronousHooks(): boolean {
  const [major = 0, minor = 0] = process.versions.node.split('.').map(Number);
  return major > 25 || minor >= ({ 22: 23, 24: 12, 25: 1 }[major] ?? Infinity);
}

function registerHere(): Ledger {
  const ledger = new Ledger();
  const hooks = new ImportHooks(ledger);
  const { registerHooks } = loader as unknown as { registerHooks: (hooks: object) => void };
  registerHooks({ resolve: hooks.resolve.bind(hooks), load: hooks.load.bind(hooks) });
  return ledger;
}

function registerOnThread(): Ledger {
  const { port1, port2 } = new MessageChannel();
  loader.register('./thread.js', import.meta.url, { data: port2, transferList: [port2] });
  return new Ledger(port1);
}
