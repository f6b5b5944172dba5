import type { Plugin } from '../../index.js';
import { currentBuild } from '../../plugin.js';
import { addFederation, asWritten } from './additions.js';
import { keepBlockScopes } from './blocks.js';
import { checkFieldSets } from './field-sets.js';
import { warnOfStrayExtensions } from './foreign-types.js';
import { checkReferenceHooks, REFERENCE_HOOK, subgraphResolvers } from './resolvers.js';
import { warnOfVersionMismatch } from './versions.js';

/** Makes the schema an Apollo Federation subgraph: version 2 if it has a federation `@link`, and otherwise 1. */
export function subgraph(): Plugin {
  return {
    name: 'subgraph',
    editSchema(tree, problems, written = currentBuild(problems).written ?? tree.ast) {
      warnOfVersionMismatch(tree, problems);
      const edited = addFederation(keepBlockScopes(tree, written, problems), problems);
      checkFieldSets(edited, problems);
      return edited;
    },
    resolvers: subgraphResolvers,
    typeHooks: [REFERENCE_HOOK],
    finishSchema(schema, problems) {
      checkReferenceHooks(schema, problems);
      warnOfStrayExtensions(schema, problems);
    },
    printSchema: asWritten,
  };
}
