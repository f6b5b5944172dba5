import type { Diagnostic } from '../../diagnostics/diagnostic.js';
import type { ServingFlags } from '../flags.js';

/** What a worker tells its supervisor. */
export type WorkerMessage =
  | { readonly kind: 'sources'; readonly roots: readonly string[]; readonly typesPath: string }
  | { readonly kind: 'imported'; readonly files: readonly string[] }
  | { readonly kind: 'serving'; readonly port: number; readonly diagnostics: readonly Diagnostic[] }
  | { readonly kind: 'failed'; readonly diagnostics: readonly Diagnostic[] };

export function tell(message: WorkerMessage): void {
  if (process.connected) process.send?.(message);
}

/** What a worker is told when it is to begin. */
export interface Order {
  readonly flags: ServingFlags;
  readonly env: NodeJS.ProcessEnv;
}
