import { Kind, parse, Source } from 'graphql';
import { SyntaxTree, type Problems } from '../../../index.js';
import { withCosts } from './cost.js';
import { Declared } from './declared.js';
import { DIRECTIVES } from './directives.js';
import { generatedTypes } from './generate.js';

export function editSchema(tree: SyntaxTree, problems: Problems): SyntaxTree {
  const declared = new Declared(tree);
  const used = new Set(declared.uses.map(({ name }) => name.value));
  const added = [
    ...[...DIRECTIVES].filter(([name]) => used.has(name) && !tree.find(`@${name}`)).map(([, text]) => text),
    ...generatedTypes(declared, problems),
  ];
  const generated = added.length > 0 ? parse(new Source(added.join('\n'), 'graphfold/sql')).definitions : [];
  return SyntaxTree.from({ kind: Kind.DOCUMENT, definitions: [...withCosts(tree, declared), ...generated] });
}
