import { Kind } from 'graphql';
import { Report } from '../diagnostics/report.js';
import { groupBy } from '../values/collections.js';
import { checkRepeatedUses } from './checks/directive-uses.js';
import { mergeDefinitions } from './merge.js';
import {
  declaredName,
  isSchemaDeclaration,
  isTypeDeclaration,
  membersOf,
  nameOf,
  partsOf,
  typeKindOf,
  withMembers,
  type Declaration,
} from './nodes.js';

/** `older` with everything that conflicts with `newer` given up, so that the two merge cleanly. */
export function yieldTo(newer: readonly Declaration[], older: readonly Declaration[]): Declaration[] {
  const byName = groupBy(newer, declaredName);
  const directives = [...newer, ...older.filter((node) => !byName.has(declaredName(node)))].filter(
    (node) => node.kind === Kind.DIRECTIVE_DEFINITION,
  );
  const conflicts = (a: Declaration, b: Declaration): boolean => {
    const report = new Report();
    checkRepeatedUses(mergeDefinitions([...directives, a, b], report), report);
    return report.hasErrors;
  };

  return older.map((old) => {
    const winner = byName.get(declaredName(old))?.[0];
    if (!winner || !conflicts(old, winner)) return old;
    const keepsKind =
      isTypeDeclaration(old) &&
      isTypeDeclaration(winner) &&
      typeKindOf(old).keyword === typeKindOf(winner).keyword;
    if (!keepsKind && !isSchemaDeclaration(old)) return winner;

    const only = (node: Declaration, part: object): Declaration =>
      ({ kind: node.kind, name: 'name' in node ? node.name : undefined, ...part }) as Declaration;
    const newMembers = groupBy(membersOf(winner), nameOf);
    const members = membersOf(old).map((member) => {
      const rival = newMembers.get(nameOf(member))?.[0];
      const bare = only(old, {});
      return rival && conflicts(withMembers(bare, [member]), withMembers(bare, [rival])) ? rival : member;
    });
    const { description, directives: uses } = partsOf(winner);
    const head = {
      ...old,
      description: description ?? partsOf(old).description,
      directives: old.directives?.filter(
        (use) => !conflicts(only(old, { directives: [use] }), only(old, { directives: uses })),
      ),
    };
    if (!isSchemaDeclaration(head) || !isSchemaDeclaration(winner)) return withMembers(head, members);
    const replaced = new Set(winner.operationTypes?.map((root) => root.operation));
    return {
      ...head,
      operationTypes: head.operationTypes?.filter((root) => !replaced.has(root.operation)) ?? [],
    };
  });
}
