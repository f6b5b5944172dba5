import { channel } from 'node:diagnostics_channel';
import type { Diagnostic } from '../diagnostics/diagnostic.js';
import { formatDiagnostics } from '../diagnostics/format.js';
import { Report } from '../diagnostics/report.js';
import { loadProject, type Project } from '../project/project.js';
import { checkOptions, checkOptionShapes } from './check-options.js';
import { warnOfUnusedConfig, withConfig } from './config.js';
import type { Options } from './options.js';

/** Tells `graphfold dev` what the user's own app is starting. */
export const STARTS = channel('graphfold:start');

export interface Start {
  readonly options: Options;
  readonly project: Promise<Project>;
  /** What must be done before start-up may end the process by failing. */
  readonly chores: Promise<unknown>[];
}

/** What every entry point begins with. The options that it gives include the config's. */
export async function startProject(given: Options): Promise<{ project: Project; options: Options }> {
  const { stack = '' } = new Error();
  const report = new Report();
  checkOptionShapes(given);
  const options = await withConfig(given);
  checkOptions(options);
  await warnOfUnusedConfig(options, stack, report);
  const start: Start = { options, project: loadProject(options, report), chores: [] };
  STARTS.publish(start);
  await Promise.allSettled([start.project, ...start.chores]);
  return { project: await start.project, options };
}

export async function loadCheckedProject(options: Options): Promise<Project> {
  return (await startProject({ ...options, config: false })).project;
}

export function printWarnings(warnings: readonly Diagnostic[]): void {
  if (warnings.length > 0) console.warn('%s', formatDiagnostics(warnings));
}
