import {
  isRequiredArgument,
  print,
  specifiedDirectives,
  visit,
  type ConstDirectiveNode,
  type GraphQLDirective,
} from 'graphql';
import type { Report } from '../../diagnostics/report.js';
import { didYouMean } from '../../diagnostics/suggest.js';
import { groupBy } from '../../values/collections.js';
import { literalProblem } from '../literals.js';
import { eachElement, nameOf, partsOf, type Declaration } from '../nodes.js';
import type { Check } from './check.js';

/** graphql reads its own directives while it builds, and throws at a bad one, so those uses are taken out. */
export const checkBuiltInDirectiveArguments: Check = (declarations, { report }) => {
  const bad = checkDirectiveArguments(declarations, specifiedDirectives, report);
  if (bad.size === 0) return declarations;
  return declarations.map((node) => visit(node, { Directive: (use) => (bad.has(use) ? null : undefined) }));
};

/** Checks the uses of these directives, and returns the bad ones. */
export function checkDirectiveArguments(
  declarations: readonly Declaration[],
  directives: readonly GraphQLDirective[],
  report: Report,
): Set<unknown> {
  const byName = new Map(directives.map((directive) => [directive.name, directive]));
  const bad = new Set<unknown>();
  eachElement(declarations, (node) => {
    for (const use of partsOf(node).directives ?? []) {
      const directive = byName.get(nameOf(use));
      if (directive && !checkUse(use, directive, report)) bad.add(use);
    }
  });
  return bad;
}

function checkUse(use: ConstDirectiveNode, directive: GraphQLDirective, report: Report): boolean {
  const label = `@${directive.name}`;
  let isFine = true;
  const complain: Report['error'] = (...problem) => {
    isFine = false;
    if (!report.doubts(label)) report.error(...problem);
  };

  const given = groupBy(use.arguments ?? [], nameOf);
  for (const [name, nodes] of given) {
    const argument = directive.args.find((candidate) => candidate.name === name);
    const { value } = nodes[0];
    if (!argument) {
      const names = directive.args.map((candidate) => candidate.name);
      complain(`${label} has no argument "${name}".`, nodes, didYouMean(name, names, 'Remove it.'));
    } else if (nodes.length > 1) {
      complain(`${label} is given "${name}" more than once.`, nodes, 'Keep one.');
    } else {
      const problem = literalProblem(value, argument.type, report);
      if (problem) complain(`${print(value)} is not a valid value for ${label}(${name}:).`, [value], problem);
    }
  }
  for (const argument of directive.args) {
    if (!isRequiredArgument(argument) || given.has(argument.name)) continue;
    complain(
      `${label} needs the argument "${argument.name}".`,
      [use],
      `Add ${argument.name}: ${String(argument.type)}.`,
    );
  }
  return isFine;
}
