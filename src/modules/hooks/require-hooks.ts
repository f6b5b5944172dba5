import { Module } from 'node:module';
import { markAsOwn } from '../host.js';
import { isDeclaredModule, isProjectFile, sourceOf } from '../kinds.js';
import { Compiler } from './compile.js';
import { hasModuleSyntax } from './exports.js';
import type { Ledger } from './ledger.js';
import { Resolution } from './resolution.js';
import { readSdl } from './runtime.js';

interface Loading extends Module {
  _compile(source: string, path: string, format?: 'module' | 'commonjs'): void;
}
type Extension = (module: Loading, path: string) => void;

// Node has no public way to teach `require` on every release that graphfold supports.
const internals = Module as unknown as {
  _extensions: Partial<Record<string, Extension>>;
  _resolveFilename: (specifier: string, parent: Module | undefined, ...rest: unknown[]) => string;
};

/** Lets `require` find and load what `import` can, as the same instance. */
export function installRequireHooks(ledger: Ledger, hasOtherLoader: boolean): void {
  const compiler = new Compiler(ledger);
  const { _extensions: extensions } = internals;
  const loadJavaScript = extensions['.js']!;

  const compile: Extension = (module, path) => {
    ledger.add({ kind: 'require', path });
    module._compile(compiler.asCommonJs(path), path, 'commonjs');
  };
  const unlessImported =
    (load: Extension): Extension =>
    (module, path) => {
      // Node finds the module in the registry of `import`, and has no use for the source.
      if (ledger.registryOf(path) === 'import')
        module._compile(compiler.asModule(path) ?? '', path, 'module');
      else load(module, path);
    };
  const noting =
    (load: Extension): Extension =>
    (module, path) => {
      // Afterwards, since what that loader fails at may yet be imported.
      load(module, path);
      ledger.add({ kind: 'require', path });
    };

  for (const ending of ['.ts', '.tsx', '.cts', '.mts', '.jsx']) {
    const other = hasOtherLoader ? extensions[ending] : undefined;
    if (other) extensions[ending] = unlessImported(noting(other));
    else addExtension(ending, markAsOwn(unlessImported(compile)));
  }
  for (const ending of ['.graphql', '.graphqls', '.gql']) {
    if (!extensions[ending]) addExtension(ending, (module, path) => void (module.exports = readSdl(path)));
  }
  if (!hasOtherLoader) {
    extensions['.js'] = (module, path) => {
      const isMisplaced =
        path.endsWith('.js') &&
        isProjectFile(path) &&
        !isDeclaredModule(path) &&
        hasModuleSyntax(sourceOf(path));
      (isMisplaced ? unlessImported(compile) : loadJavaScript)(module, path);
    };
  }
  installResolution(new Resolution(ledger));
}

/** Not enumerable, or Node would try the ending for every package's imports too. */
function addExtension(ending: string, value: Extension): void {
  Object.defineProperty(internals._extensions, ending, { value, configurable: true, writable: true });
}

function installResolution(resolution: Resolution): void {
  const resolveByNode = internals._resolveFilename.bind(Module);
  internals._resolveFilename = (specifier, parent, ...rest) => {
    const importer = parent?.filename;
    const hasOwnPaths = (rest[1] as { paths?: unknown } | undefined)?.paths !== undefined;
    if (!importer || hasOwnPaths) return resolveByNode(specifier, parent, ...rest);
    const first = resolution.first(specifier, importer);
    if (first) return first;
    try {
      const found = resolveByNode(specifier, parent, ...rest);
      return resolution.insteadOf(found, importer) ?? found;
    } catch (error) {
      const last = resolution.last(specifier, importer, error);
      if (!last) throw error;
      return last;
    }
  };
}
