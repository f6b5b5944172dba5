import { register } from 'node:module';
import { pathToFileURL } from 'node:url';

export function isTypeScript(path: string): boolean {
  return /\.[cm]?ts$/.test(path);
}

// Node's loader is one per process, so its hooks are too.
let hasHooks = false;

/**
 * Imports through Node's own loader, with no query string or private registry, so that a module
 * which the app imports as well is one instance.
 */
export async function importModule(path: string): Promise<Record<string, unknown>> {
  if (isTypeScript(path)) enableTypeScript();
  return import(pathToFileURL(path).href) as Promise<Record<string, unknown>>;
}

export function enableTypeScript(): void {
  if (hasHooks) return;
  hasHooks = true;
  register('./typescript-hooks.js', import.meta.url);
  process.setSourceMapsEnabled(true);
}
