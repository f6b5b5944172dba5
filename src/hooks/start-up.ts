import type { GraphQLSchema } from 'graphql';
import type { Report } from '../diagnostics/report.js';
import { SchemaError } from '../diagnostics/schema-error.js';
import { isDeclaration, type Declaration } from '../sdl/nodes.js';
import { SyntaxTree, treeOf } from '../sdl/syntax-tree.js';
import { toList } from '../values/collections.js';
import { messageOf } from '../values/describe.js';
import type { MaybePromise } from '../values/guards.js';
import type { Contribution } from '../resolvers/load/contributions.js';
import { Origin } from '../resolvers/load/origin.js';
import type { Plugin } from './plugin.js';

/** What the plugins of one project do at start-up. A plugin that throws is reported by name. */
export class PluginSteps {
  readonly #plugins: readonly Plugin[];
  readonly #report: Report;

  constructor(plugins: readonly Plugin[], report: Report) {
    this.#plugins = plugins;
    this.#report = report;
  }

  get typeHooks(): string[] {
    return this.#plugins.flatMap((plugin) => plugin.typeHooks ?? []);
  }

  /** Everything but resolvers, which may depend on the edited schema. */
  get contributions(): Contribution[] {
    return this.#plugins.map((plugin) => {
      const { typeDefs, middleware, directives } = plugin;
      return { origin: originOf(plugin), maps: [], typeDefs, middleware, directives };
    });
  }

  async edit(declarations: readonly Declaration[]): Promise<readonly Declaration[]> {
    const editors = this.#plugins.filter((plugin) => plugin.editSchema !== undefined);
    if (editors.length === 0) return declarations;
    let tree = treeOf(declarations);
    for (const plugin of editors) {
      await this.#run(plugin, async () => {
        tree = SyntaxTree.from((await plugin.editSchema?.(tree, this.#report)) ?? tree);
      });
    }
    return tree.ast.definitions.filter(isDeclaration);
  }

  async resolversFor(declarations: readonly Declaration[]): Promise<Contribution[]> {
    const contributions: Contribution[] = [];
    for (const plugin of this.#plugins) {
      await this.#run(plugin, () => {
        const { resolvers } = plugin;
        const map: unknown = typeof resolvers === 'function' ? resolvers(treeOf(declarations)) : resolvers;
        contributions.push({ origin: originOf(plugin), maps: toList(map) });
      });
    }
    return contributions;
  }

  async finish(schema: GraphQLSchema): Promise<void> {
    for (const plugin of this.#plugins)
      await this.#run(plugin, () => plugin.finishSchema?.(schema, this.#report));
  }

  async #run(plugin: Plugin, step: () => MaybePromise<void>): Promise<void> {
    try {
      await step();
    } catch (error) {
      if (!(error instanceof SchemaError))
        return this.#report.error(`The plugin ${plugin.name} failed: ${messageOf(error)}`);
      for (const { message, places, help } of error.diagnostics) {
        this.#report.error(`In the plugin ${plugin.name}: ${message}`, places, help);
      }
    }
  }
}

function originOf(plugin: Plugin): Origin {
  return Origin.named(`plugin:${plugin.name}`);
}
