import { Kind } from 'graphql';
import { closest } from '../../diagnostics/suggest.js';
import { asDefinition, isExtension, isSchemaDeclaration, isTypeDeclaration, nameOf } from '../nodes.js';
import { rootsOf } from '../roots.js';
import type { Check } from './check.js';

/** Only a root type may be extended without being defined. Anywhere else that is likely a typo. */
export const checkExtensionBases: Check = (declarations, { report, placesOf }) => {
  const operationTypes = rootsOf(declarations);
  const roots = new Set(operationTypes.map(({ type }) => nameOf(type)));
  return declarations.map((node) => {
    if (isSchemaDeclaration(node)) return { ...node, kind: Kind.SCHEMA_DEFINITION, operationTypes };
    if (!isTypeDeclaration(node) || !isExtension(node)) return node;
    const name = nameOf(node);
    if (!roots.has(name) && !report.doubts(name)) {
      const others = declarations.filter(isTypeDeclaration).map(nameOf);
      const meant = closest(name, others);
      const help = meant ? `Did you mean ${meant}?` : 'Define it, or remove the word "extend".';
      report.error(`${name} is extended but never defined.`, placesOf(name), help);
      report.doubt(name);
      if (meant)
        for (const member of 'fields' in node ? (node.fields ?? []) : [])
          report.doubt(`${meant}.${nameOf(member)}`);
    }
    return asDefinition(node);
  });
};
