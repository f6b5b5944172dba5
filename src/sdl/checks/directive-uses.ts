import { Kind, specifiedDirectives, type ConstDirectiveNode, type DirectiveLocation } from 'graphql';
import type { Report } from '../../diagnostics/report.js';
import { didYouMean } from '../../diagnostics/suggest.js';
import { groupBy } from '../../values/collections.js';
import { eachElement, nameOf, partsOf, type Declaration } from '../nodes.js';
import { pluginAdviceFor } from '../plugin-directives.js';
import type { Check } from './check.js';

interface Signature {
  readonly locations: readonly string[];
  readonly isRepeatable: boolean;
}

/** Each directive that is used exists, may stand where it does, and stands there once. */
export const checkDirectiveUses: Check = (declarations, { report }) => {
  const signatures = signaturesOf(declarations);
  const unknown: ConstDirectiveNode[] = [];
  eachElement(declarations, (node, coordinate, location) => {
    for (const use of partsOf(node).directives ?? []) {
      if (report.doubts(`@${nameOf(use)}`)) continue;
      const signature = signatures.get(nameOf(use));
      if (signature) checkLocation(use, signature, coordinate, location, report);
      else unknown.push(use);
    }
  });
  for (const [name, uses] of groupBy(unknown, (use) => `@${nameOf(use)}`)) {
    const known = [...signatures.keys()].map((other) => `@${other}`);
    report.error(
      `Unknown directive ${name}.`,
      uses,
      pluginAdviceFor(name) ?? didYouMean(name, known, `Declare it: directive ${name} on ...`),
    );
  }
  checkRepeatedUses(declarations, report);
  return declarations;
};

/** Merging has removed identical repeats, so the ones that are left disagree. */
export function checkRepeatedUses(declarations: readonly Declaration[], report: Report): void {
  const signatures = signaturesOf(declarations);
  eachElement(declarations, (node, coordinate) => {
    const { directives = [] } = partsOf(node);
    if (directives.length < 2) return;
    for (const [name, uses] of groupBy(directives, nameOf)) {
      if (uses.length < 2 || signatures.get(name)?.isRepeatable !== false || report.doubts(`@${name}`))
        continue;
      const message = `${coordinate} uses @${name} more than once, with different arguments.`;
      report.error(message, uses, `Make the uses agree, keep one, or declare @${name} repeatable.`);
    }
  });
}

function checkLocation(
  use: ConstDirectiveNode,
  { locations }: Signature,
  coordinate: string,
  location: DirectiveLocation,
  report: Report,
): void {
  if (locations.includes(location)) return;
  const message = `@${nameOf(use)} cannot be used on ${coordinate} (${location}).`;
  report.error(message, [use], `It is declared on ${locations.join(' | ')}.`);
}

function signaturesOf(declarations: readonly Declaration[]): Map<string, Signature> {
  const signatures = new Map<string, Signature>(
    specifiedDirectives.map((builtIn) => [builtIn.name, builtIn]),
  );
  for (const node of declarations) {
    if (node.kind !== Kind.DIRECTIVE_DEFINITION) continue;
    const locations = node.locations.map(({ value }) => value);
    signatures.set(nameOf(node), { locations, isRepeatable: node.repeatable });
  }
  return signatures;
}
