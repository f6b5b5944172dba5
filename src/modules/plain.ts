import { createRequire, isBuiltin } from 'node:module';
import { dirname, sep } from 'node:path';
import { mentionsIn, type Mention } from './import-graph.js';
import { isDeclaredModule, isProjectFile, needsCompiling, sourceOf } from './kinds.js';
import { isRelative } from './spellings.js';
import { codeOf } from '../values/describe.js';

const MODULE_SYNTAX = /(^|;)\s*(import|export)(\s+[\w$]|\s*[{*"'])/m;
const RUNNABLE = /\.([cm]?js|node)$/;

/** Whether Node can run these modules and all that they import by itself. Hooks slow every later import. */
export function arePlainJavaScript(paths: readonly string[]): boolean {
  const files = new Set(paths);
  const plainPackages = new Set<string>();
  for (const file of files) {
    if (needsCompiling(file)) return false;
    const source = sourceOf(file);
    if (MODULE_SYNTAX.test(source) && !isDeclaredModule(file)) return false;
    const mentions = mentionsIn(source).filter(({ specifier }) => !isBuiltin(specifier));
    for (const mention of mentions) {
      const key = `${dirname(file)} ${mention.how} ${mention.specifier}`;
      if (plainPackages.has(key)) continue;
      const target = plainTargetOf(mention, file);
      if (target === undefined) return false;
      if (isRelative(mention.specifier) && isProjectFile(target) && RUNNABLE.test(target)) files.add(target);
      else plainPackages.add(key);
    }
  }
  return true;
}

function plainTargetOf({ specifier, how }: Mention, importer: string): string | undefined {
  let target: string;
  try {
    target = createRequire(importer).resolve(specifier);
  } catch (error) {
    // A package that can only be imported.
    return codeOf(error) === 'ERR_PACKAGE_PATH_NOT_EXPORTED' ? specifier : undefined;
  }
  if (how === 'require') return RUNNABLE.test(target) || target.endsWith('.json') ? target : undefined;
  const isWholePackage = /^(@[^/]+\/)?[^./][^/]*$/.test(specifier);
  const isSpeltOut = target.endsWith(sep + specifier.split('/').at(-1)!);
  const isGuessed =
    isRelative(specifier) || target.replaceAll(sep, '/').includes(`node_modules/${specifier}`);
  return RUNNABLE.test(target) && (isWholePackage || isSpeltOut || !isGuessed) ? target : undefined;
}
