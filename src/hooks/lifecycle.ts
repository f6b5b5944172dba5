import type { GraphQLSchema } from 'graphql';
import type { Report } from '../diagnostics/report.js';
import type { Plugin } from './plugin.js';
import { runHook } from './start-up.js';

/** Starts the plugins of one endpoint, and closes those that started. */
export class Lifecycle {
  readonly #started: Plugin[] = [];
  readonly #log: (error: unknown) => unknown;

  constructor(log: (error: unknown) => unknown) {
    this.#log = log;
  }

  /** Throws a `SchemaError`. */
  async start(plugins: readonly Plugin[], schema: GraphQLSchema, report: Report): Promise<void> {
    for (const plugin of plugins) {
      // One that only reported a problem may well have opened something.
      await runHook(plugin, report, async () => {
        await plugin.onStart?.(schema, report);
        this.#started.unshift(plugin);
      });
      if (!report.hasErrors) continue;
      await this.close();
      throw report.toError();
    }
  }

  async close(): Promise<void> {
    for (const plugin of this.#started.splice(0)) {
      try {
        await plugin.onClose?.();
      } catch (error) {
        this.#log(error);
      }
    }
  }
}
