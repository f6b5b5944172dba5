import { Kind, print, type ArgumentNode, type GraphQLError, type ValueNode } from 'graphql';
import { getOrCreate } from '../../plugin.js';
import { Failures } from './failures.js';
import type { Branch } from './plan.js';
import { labelOf } from './rules.js';
import type { ValueCheck, Variables } from './value-check.js';

/** An alias may be as long as the query, and is repeated in each failure. */
const LONGEST_KEY = 100;

/** The one error for all that is wrong with an operation's input, if anything is. */
export function refusalOf(root: Branch, variables: Variables, check: ValueCheck): GraphQLError | undefined {
  const failures = new Failures();
  const nodes: ArgumentNode[] = [];
  const visited = new Set<Branch>();
  const reported = new Set<string>();
  const keys: string[] = [];
  const ids = new Map<string, number>();
  const idOf = (key: string): number => getOrCreate(ids, key, () => ids.size);

  const visit = (branch: Branch): void => {
    if (visited.has(branch) || branch.conditions.some(([node, when]) => truthOf(node, variables) === when))
      return;
    visited.add(branch);
    if (branch.key !== undefined) keys.push(branch.key);
    for (const { node, path, value, type, rules } of branch.sites) {
      const found = check.failuresOf(value, type, rules);
      if (found.count === 0) continue;
      // A field that is selected twice is still one field.
      const identity = JSON.stringify([keys.map(idOf), path, rules.map(labelOf), print(node.value)]);
      if (reported.has(identity)) continue;
      reported.add(identity);
      nodes.push(node);
      failures.addAll([...keys.map((key) => key.slice(0, LONGEST_KEY)), ...path], found);
    }
    branch.children.forEach(visit);
    if (branch.key !== undefined) keys.pop();
  };

  visit(root);
  return failures.count > 0 ? failures.toError(nodes) : undefined;
}

function truthOf(node: ValueNode, variables: Variables): unknown {
  return node.kind === Kind.VARIABLE ? variables[node.name.value] : node.kind === Kind.BOOLEAN && node.value;
}
