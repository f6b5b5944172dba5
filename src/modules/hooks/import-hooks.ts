import {
  createRequire,
  type LoadFnOutput,
  type LoadHookContext,
  type ResolveFnOutput,
  type ResolveHookContext,
} from 'node:module';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { isGraphQLFile } from '../../files/graphql-files.js';
import type { MaybePromise } from '../../values/guards.js';
import { andThen, attempt } from '../../values/promises.js';
import { isDeclaredModule, isProjectFile, needsCompiling, sourceOf } from '../kinds.js';
import { findImported, isRelative } from '../spellings.js';
import { Compiler } from './compile.js';
import { ExportFinder } from './exports.js';
import type { Ledger } from './ledger.js';
import { Resolution } from './resolution.js';
import {
  decodeView,
  encodeView,
  importThroughViews,
  isSatisfiedBy,
  sourceOfRequired,
  sourceOfSdl,
  sourceOfView,
  type View,
} from './views.js';

type NextResolve = (specifier: string, context: ResolveHookContext) => MaybePromise<ResolveFnOutput>;
type NextLoad = (url: string, context: LoadHookContext) => MaybePromise<LoadFnOutput>;

/** Node's `resolve` and `load` hooks. They are synchronous if the next hook is, so they serve either kind. */
export class ImportHooks {
  readonly #ledger: Ledger;
  readonly #compiler: Compiler;
  readonly #finder: ExportFinder;
  readonly #resolution: Resolution;

  constructor(ledger: Ledger) {
    this.#ledger = ledger;
    this.#compiler = new Compiler(ledger);
    this.#finder = new ExportFinder(this.#compiler, ledger);
    this.#resolution = new Resolution(ledger);
  }

  resolve(specifier: string, context: ResolveHookContext, next: NextResolve): MaybePromise<ResolveFnOutput> {
    const importer = pathOf(context.parentURL);
    if (!importer || isForRequire(context)) return next(specifier, context);
    const view = decodeView(specifier);
    if (!view) return this.#find(specifier, importer, context, next);
    // A package with two builds stays one instance if the app has required it.
    const required = isRelative(view.target) ? undefined : requireResolve(view.target, importer);
    const isRequired = required && this.#ledger.registryOf(required) === 'require';
    const found =
      isRequired && !this.#resolution.first(view.target, importer)
        ? { url: pathToFileURL(required).href }
        : this.#find(view.target, importer, context, next);
    return andThen(found, ({ url }) => ({
      url: encodeView({ ...view, target: url }),
      format: 'module',
      shortCircuit: true,
    }));
  }

  load(url: string, context: LoadHookContext, next: NextLoad): MaybePromise<LoadFnOutput> {
    const view = decodeView(url);
    if (view) return moduleOf(sourceOfView(view, this.#finder));
    const path = pathOf(url);
    if (!path || isForRequire(context)) return next(url, context);
    if (isGraphQLFile(path)) {
      // A loader that the app was started with may give a document instead.
      return attempt<LoadFnOutput>(
        () => next(url, context),
        () => moduleOf(sourceOfSdl(path)),
      );
    }
    // Compilers let a .json import go without its attribute, and name its members.
    if (path.endsWith('.json') && !context.importAttributes?.type)
      return moduleOf(sourceOfRequired(path, this.#finder));
    if (needsCompiling(path))
      return andThen(loadedElsewhere(url, path, context, next), (loaded) => loaded ?? this.#compiled(path));
    if (!path.endsWith('.js') || !isProjectFile(path) || !this.#finder.isWrittenAsModule(path))
      return next(url, context);
    if (!isDeclaredModule(path) || this.#ledger.registryOf(path) === 'require') return this.#compiled(path);
    this.#ledger.add({ kind: 'import', path });
    return next(url, context);
  }

  #find(
    specifier: string,
    importer: string,
    context: ResolveHookContext,
    next: NextResolve,
  ): MaybePromise<ResolveFnOutput> {
    const given = { ...context };
    const toFile = (path: string): MaybePromise<ResolveFnOutput> => next(pathToFileURL(path).href, given);
    const byNode = (): MaybePromise<ResolveFnOutput> =>
      andThen(next(specifier, context), (resolved) => {
        const found = pathOf(resolved.url);
        const source = found && !isRelative(specifier) && this.#resolution.insteadOf(found, importer);
        return source ? toFile(source) : resolved;
      });
    const byFallback = (error: unknown): MaybePromise<ResolveFnOutput> => {
      // `require` also finds a package's folders and files that lack an ending, such as graphql/language.
      const file =
        this.#resolution.last(specifier, importer, error) ??
        (isProjectFile(importer) ? requireResolve(specifier, importer) : undefined);
      if (!file) throw error;
      return toFile(file);
    };

    const first = this.#resolution.first(specifier, importer);
    const found = first ? toFile(first) : attempt<MaybePromise<ResolveFnOutput>>(byNode, byFallback);
    return andThen(found as MaybePromise<ResolveFnOutput>, (resolved) => {
      const path = pathOf(resolved.url);
      if (path && isProjectFile(path)) this.#ledger.add({ kind: 'seen', path });
      return resolved;
    });
  }

  #compiled(path: string): LoadFnOutput {
    const code = this.#finder.belongsToRequire(path) ? undefined : this.#compiler.asModule(path);
    if (code === undefined) return moduleOf(sourceOfRequired(path, this.#finder));
    this.#ledger.add({ kind: 'import', path });
    if (isDeclaredModule(path)) return moduleOf(code);
    const needsView = (view: View): boolean => {
      const file = findImported(view.target, path, this.#ledger.has);
      return file === undefined || !isSatisfiedBy(file, view, this.#finder);
    };
    return moduleOf(importThroughViews(code, needsView));
  }
}

/** What a loader that the app was started with makes of the file, if there is one. */
function loadedElsewhere(
  url: string,
  path: string,
  context: LoadHookContext,
  next: NextLoad,
): MaybePromise<LoadFnOutput | undefined> {
  // Node's own type stripping ("module-typescript") is passed over: it knows no enums or decorators.
  const take = (loaded: LoadFnOutput): LoadFnOutput | undefined =>
    loaded.format === 'commonjs' ||
    (loaded.format === 'module' && String(loaded.source as Buffer) !== sourceOf(path))
      ? loaded
      : undefined;
  return attempt(
    () => andThen(next(url, { ...context, format: context.format ?? 'module' }), take),
    () => undefined,
  );
}

function moduleOf(source: string): LoadFnOutput {
  return { format: 'module', source, shortCircuit: true };
}

function pathOf(url: string | undefined): string | undefined {
  return url?.startsWith('file:') ? fileURLToPath(url) : undefined;
}

/** Synchronous hooks also hear of `require`, which has hooks of its own. */
function isForRequire({ conditions = [] }: { readonly conditions?: Iterable<string> }): boolean {
  const names = [...conditions];
  return names.includes('require') && !names.includes('import');
}

function requireResolve(specifier: string, importer: string): string | undefined {
  try {
    return createRequire(importer).resolve(specifier);
  } catch {
    return undefined;
  }
}
