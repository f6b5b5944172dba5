import { Kind, visit, type ASTNode, type DirectiveNode } from 'graphql';
import type { Problems, SyntaxTree } from '../../index.js';
import { isSchemaBlock } from './nodes.js';
import { NEWEST_MINOR, SINCE_MINOR } from './specification.js';
import { argumentOf, federationLinksOf, versionOf, Vocabulary } from './vocabulary.js';

type Feature = readonly [name: string, sinceMinor: number, places: readonly (ASTNode | undefined)[]];

/** The subgraph runs all the same, but composition would refuse it. */
export function warnOfVersionMismatch(tree: SyntaxTree, problems: Problems): void {
  const [link] = federationLinksOf(tree);
  // Any other form of version is an error already.
  if (!link || !/^v2\.\d+$/.test(versionOf(link))) return;
  const version = versionOf(link);
  const minor = Number(version.slice('v2.'.length));
  if (minor > NEWEST_MINOR) {
    problems.warn(
      `Federation ${version} is unknown, so this subgraph may not compose.`,
      [argumentOf(link, 'url')],
      `Link one of v2.0 to v2.${NEWEST_MINOR}, unless your composer knows ${version}.`,
    );
    return;
  }
  for (const [name, since, places] of laterFeaturesIn(tree)) {
    if (since <= minor || !places.some(Boolean)) continue;
    problems.warn(
      `${name} needs federation v2.${since}, but ${version} is linked, so this subgraph will not compose.`,
      places,
      `Link v2.${since} or later, or remove it.`,
    );
  }
}

/** What came after 2.0, with the places where this subgraph imports or uses it. */
function laterFeaturesIn(tree: SyntaxTree): Feature[] {
  const vocabulary = new Vocabulary(tree);
  const { definitions } = tree.ast;
  const everywhere = { directives: [] as DirectiveNode[] };
  visit(tree.ast, { Directive: (use) => void everywhere.directives.push(use) });
  const interfaces = definitions.filter(
    ({ kind }) => kind === Kind.INTERFACE_TYPE_DEFINITION || kind === Kind.INTERFACE_TYPE_EXTENSION,
  );
  return [
    ...[...SINCE_MINOR].map(([element, since]): Feature => [
      element,
      since,
      [
        vocabulary.importOf(element),
        ...(element.startsWith('@') ? vocabulary.usesOf(element, everywhere) : []),
      ],
    ]),
    ['@key on an interface', 3, interfaces.flatMap((node) => vocabulary.usesOf('@key', node))],
    ['@tag on the schema', 3, vocabulary.usesOf('@tag', definitions.find(isSchemaBlock))],
    [
      '@override with a label',
      7,
      vocabulary.usesOf('@override', everywhere).map((use) => argumentOf(use, 'label')),
    ],
  ];
}
