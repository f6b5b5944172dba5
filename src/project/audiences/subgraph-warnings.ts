import { isUnionType, type GraphQLSchema } from 'graphql';
import type { Report } from '../../diagnostics/report.js';
import type { CheckedDocument } from '../../sdl/build.js';
import { parseFieldSet } from '../../sdl/field-set.js';
import { argumentsOfUse, localNamesOf, usesNamed } from '../../sdl/links.js';
import { nameOf, partsOf } from '../../sdl/nodes.js';
import { hiddenNamesOf } from './document.js';
import { audiencesOf, ENTITY_UNION, partsOfType } from './visibility.js';

/** Says what a router will miss in an audience's subgraph although no `@visible` stands on it. */
export function warnOfLostFederation(
  who: string,
  schema: GraphQLSchema,
  whole: GraphQLSchema,
  document: CheckedDocument,
  report: Report,
): void {
  const union = whole.getType(ENTITY_UNION);
  if (!isUnionType(union)) return;
  for (const type of union.getTypes()) {
    if (schema.getType(type.name) || audiencesOf(type) || partsOfType(type).every(audiencesOf)) continue;
    report.warn(
      `For ${who}: The entity ${type.name} is hidden, since only hidden parts lead to it.`,
      [type.astNode],
      'If that is meant, mark it with @visible. If another subgraph leads to it, declare it with "extend type".',
    );
  }
  const hidden = hiddenNamesOf(schema, document);
  const names = localNamesOf('requires', whole.astNode);
  for (const [coordinate, node] of hidden.elements) {
    for (const use of hidden.has(coordinate) ? [] : usesNamed(names, partsOf(node))) {
      const selection = parseFieldSet(String(argumentsOfUse(use).fields));
      if (!selection || hidden.trim(selection, coordinate.split('.')[0]!) === selection) continue;
      report.warn(
        `For ${who}: @${nameOf(use)} on ${coordinate} names a hidden field, which its resolver will not get.`,
        [use],
        `Hide ${coordinate} too, or show what it requires.`,
      );
    }
  }
}
