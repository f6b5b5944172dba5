// Directives that promise protection, in a project that has nothing to give it.
import type { ConstDirectiveNode } from 'graphql';
import type { Report } from '../diagnostics/report.js';
import { declaredName, eachElement, nameOf, partsOf } from '../sdl/nodes.js';
import { isRecord } from '../values/guards.js';
import type { Contribution } from '../resolvers/load/sources.js';
import type { CheckedDocument } from '../sdl/build.js';
import type { ProjectOptions } from './options.js';

export function warnOfIdleAuth(
  document: CheckedDocument,
  contributions: readonly Contribution[],
  options: ProjectOptions,
  report: Report,
): void {
  if (!document.definitions.some((node) => declaredName(node) === '@auth')) return;
  // Any of these can look at the directive by itself.
  const couldEnforce =
    (options.transform ?? options.fieldResolver) !== undefined ||
    options.plugins?.some((plugin) => plugin.name !== 'subgraph' && plugin.name !== 'telemetry') ||
    contributions.some(
      ({ middleware, directives }) => middleware ?? (isRecord(directives) && directives.auth),
    );
  if (couldEnforce) return;
  const uses: ConstDirectiveNode[] = [];
  eachElement(document.definitions, (node) => {
    uses.push(...(partsOf(node).directives ?? []).filter((use) => nameOf(use) === 'auth'));
  });
  if (uses.length === 0) return;
  report.warn(
    'Nothing enforces @auth, so what it marks is open to everyone.',
    uses,
    'Add auth() from "graphfold/auth" to "plugins", or implement it under "directives".',
  );
}
