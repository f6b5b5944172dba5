import { version } from 'graphql';
import type { Report } from '../diagnostics/report.js';
import { IS_PROVEN } from '../graphql/version.js';
import type { Options } from './options.js';

export interface FastPaths {
  readonly compile: boolean | 'always';
  readonly walksValidation: boolean;
}

/** On a graphql that is newer than the proven ones, a fast path that fails its self-check is left unused. */
export async function chooseFastPaths({ compile = true }: Options, report: Report): Promise<FastPaths> {
  if (IS_PROVEN) return { compile, walksValidation: true };
  const walksValidation = (await import('../graphql/self-check.js')).walkerAgreesWithGraphQL();
  const mayCompile = !compile || (await (await import('../execution/compiled/execute.js')).checkCompiler());
  if (!walksValidation || !mayCompile) {
    const step = mayCompile ? 'validation' : walksValidation ? 'execution' : 'validation and execution';
    report.warn(
      `graphql ${version} differs from the releases that graphfold is proven on, so ${step} is left to it, which is slower.`,
      [],
      'Upgrade graphfold, or pin graphql.',
    );
  }
  return { compile: mayCompile && compile, walksValidation };
}
