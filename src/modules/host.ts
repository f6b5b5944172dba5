import { createRequire } from 'node:module';

/**
 * What runs graphfold's own code. `own loader` is Bun, Deno, Jest, or Vitest with graphfold inlined: each
 * compiles what `import()` asks for. Under `vitest`, graphfold's imports go past that registry.
 */
export type Host = 'node' | 'own loader' | 'vitest' | 'bundle';

declare const __webpack_require__: unknown;
declare const __turbopack_context__: unknown;

export function detectHost(): Host {
  const isBundled =
    typeof __webpack_require__ !== 'undefined' || typeof __turbopack_context__ !== 'undefined';
  if (process.versions.bun ?? process.versions.deno) return 'own loader';
  if (isBundled || !import.meta.url?.endsWith('/modules/host.js')) return 'bundle';
  const meta: { readonly url: string; readonly jest?: unknown; readonly env?: unknown } = import.meta;
  if (meta.jest ?? meta.env) return 'own loader';
  return '__vitest_worker__' in globalThis ? 'vitest' : 'node';
}

const OWN_EXTENSION = Symbol.for('graphfold.requireExtension');

export function markAsOwn<T extends object>(extension: T): T {
  return Object.assign(extension, { [OWN_EXTENSION]: true });
}

/** Whether the app was started with ts-node, tsx or the like, which compile what `require` asks for. */
export function hasRequireLoader(path: string): boolean {
  const extension = createRequire(path).extensions['.ts'];
  // Some releases of Node list their own type stripping here.
  return extension !== undefined && !(OWN_EXTENSION in extension) && extension.name !== 'loadTS';
}
