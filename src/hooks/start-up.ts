import { isSchema, Kind, type DefinitionNode, type DocumentNode, type GraphQLSchema } from 'graphql';
import type { Report } from '../diagnostics/report.js';
import { SchemaError } from '../diagnostics/schema-error.js';
import type { CheckedDocument } from '../sdl/build.js';
import { isDeclaration, type Declaration } from '../sdl/nodes.js';
import { SyntaxTree, treeOf } from '../sdl/syntax-tree.js';
import { toList } from '../values/collections.js';
import { messageOf } from '../values/describe.js';
import type { MaybePromise } from '../values/guards.js';
import type { Contribution } from '../resolvers/load/sources.js';
import { Origin } from '../resolvers/load/origin.js';
import { ProjectBuild } from './build.js';
import type { HasOwnResolver, Plugin } from './plugin.js';

/** What the plugins of one project do at start-up. A plugin that throws is reported by name. */
export class StartUpHooks {
  readonly build = new ProjectBuild();
  readonly #plugins: readonly Plugin[];
  readonly #report: Report;

  constructor(plugins: readonly Plugin[], report: Report) {
    this.#plugins = plugins;
    this.#report = report;
    this.build.claim(report);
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

  async editSchema(
    declarations: readonly Declaration[],
    blocks: readonly DefinitionNode[],
  ): Promise<readonly Declaration[]> {
    const editors = this.#plugins.filter((plugin) => plugin.editSchema !== undefined);
    const written: DocumentNode = (this.build.written = { kind: Kind.DOCUMENT, definitions: blocks });
    if (editors.length === 0) return declarations;
    let tree = treeOf(declarations);
    for (const plugin of editors) {
      await runHook(plugin, this.#report, async () => {
        tree = SyntaxTree.from((await plugin.editSchema?.(tree, this.#report, written)) ?? tree);
      });
    }
    return tree.ast.definitions.filter(isDeclaration);
  }

  async resolvers(
    member: 'resolvers' | 'defaultResolvers',
    { definitions }: CheckedDocument,
    hasOwnResolver?: HasOwnResolver,
  ): Promise<Contribution[]> {
    const contributions: Contribution[] = [];
    for (const plugin of this.#plugins) {
      await runHook(plugin, this.#report, async () => {
        const given = plugin[member];
        const map: unknown =
          typeof given === 'function'
            ? await Reflect.apply(given, plugin, [treeOf(definitions), hasOwnResolver, this.#report])
            : given;
        contributions.push({ origin: originOf(plugin), maps: toList(map) });
      });
    }
    return contributions;
  }

  async finishSchema(built: GraphQLSchema): Promise<GraphQLSchema> {
    let schema = built;
    this.enforceGuards(schema);
    for (const plugin of this.#plugins.filter((one) => one.finishSchema !== undefined)) {
      await runHook(plugin, this.#report, async () => {
        const result = await plugin.finishSchema?.(schema, this.#report);
        if (isSchema(result)) schema = result;
      });
      this.enforceGuards(schema);
    }
    return schema;
  }

  /** Follows the guards to this schema and wraps what they guard. A project with neither guards nor plugins skips that. */
  enforceGuards(schema: GraphQLSchema): void {
    const { build } = this;
    build.claim(schema);
    if (this.#plugins.length + build.guards.all.size > 0) build.guards.enforce(schema);
  }

  async afterTransform(schema: GraphQLSchema, wasTransformed: boolean): Promise<void> {
    for (const [index, plugin] of this.#plugins.entries()) {
      const mayHaveChanged =
        wasTransformed || this.#plugins.slice(index + 1).some((later) => later.finishSchema !== undefined);
      if (mayHaveChanged)
        await runHook(plugin, this.#report, () => plugin.afterTransform?.(schema, this.#report));
    }
  }
}

export async function runHook(plugin: Plugin, report: Report, hook: () => MaybePromise<void>): Promise<void> {
  try {
    await hook();
  } catch (error) {
    if (!(error instanceof SchemaError))
      return report.error(`The plugin ${plugin.name} failed: ${messageOf(error)}`);
    for (const { message, places, help } of error.diagnostics)
      report.error(`In the plugin ${plugin.name}: ${message}`, places, help);
  }
}

function originOf(plugin: Plugin): Origin {
  return Origin.named(`plugin:${plugin.name}`);
}
