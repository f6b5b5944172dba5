import type { Diagnostic } from '../../diagnostics/diagnostic.js';

/** What a worker tells its supervisor. */
export type WorkerMessage =
  | { readonly kind: 'sources'; readonly roots: readonly string[]; readonly typesPath: string }
  | { readonly kind: 'imported'; readonly files: readonly string[] }
  | { readonly kind: 'serving'; readonly port: number; readonly diagnostics: readonly Diagnostic[] }
  | { readonly kind: 'failed'; readonly diagnostics: readonly Diagnostic[] };
