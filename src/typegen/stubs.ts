import { dirname, relative, sep } from 'node:path';
import type { UnservedField } from '../project/unserved.js';
import { quoted } from './references.js';

/** A module at `path` for one root field, which says that it is unfinished when it is called. */
export function stubOf(
  { type, field }: UnservedField,
  isSubscription: boolean,
  path: string,
  typesPath: string,
): string {
  const specifier = relative(dirname(path), typesPath)
    .replaceAll(sep, '/')
    .replace(/(\.d)?\.([cm]?)ts$/, '.$2js');
  const method = (name: string): string[] => [
    `${name}(_root, _args, _context) {`,
    `  throw new Error('${type.name}.${field.name} is not implemented yet.');`,
    '},',
  ];
  const body = isSubscription
    ? [`${field.name}: {`, ...method('subscribe').map((line) => `  ${line}`), '},']
    : method(field.name);
  return [
    `import type { Resolvers } from ${quoted(specifier.startsWith('../') ? specifier : `./${specifier}`)};`,
    '',
    'export default {',
    `  ${type.name}: {`,
    ...body.map((line) => `    ${line}`),
    '  },',
    '} satisfies Resolvers;',
    '',
  ].join('\n');
}
