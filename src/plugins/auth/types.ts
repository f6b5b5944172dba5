import { getDirectiveValues, isInterfaceType, isObjectType, type ConstDirectiveNode } from 'graphql';
import { getOrCreate, type GeneratedTypes, type PluginTypes } from '../../plugin.js';

export const AUTH_TYPES: PluginTypes = {
  context: { 'user?': '{ sub?: string; roles?: string[]; [claim: string]: unknown }' },
  exports: (file) => ({ Policies: policiesOf(file) }),
};

/** Each policy that the schema names, with the parents and arguments of the fields that ask it. */
function policiesOf(file: GeneratedTypes): string {
  const directive = file.schema.getDirective('auth')!;
  const uses = new Map<string, { readonly parents: Set<string>; readonly args: Set<string> }>();
  const namesIn = (directives: readonly ConstDirectiveNode[] = []): string[] =>
    directives
      .map((use) => getDirectiveValues(directive, { directives: [use] })?.policy)
      .filter((name) => typeof name === 'string');

  for (const type of Object.values(file.schema.getTypeMap())) {
    if (!isObjectType(type) && !isInterfaceType(type)) continue;
    for (const field of Object.values(type.getFields())) {
      for (const name of [...namesIn(type.astNode?.directives), ...namesIn(field.astNode?.directives)]) {
        const { parents, args } = getOrCreate(uses, name, () => ({
          parents: new Set<string>(),
          args: new Set<string>(),
        }));
        parents.add(file.parentOf(type.name));
        args.add(file.argumentsOf(type.name, field.name));
      }
    }
  }
  const members = [...uses].map(([name, { parents, args }]) => {
    const input = `user: NonNullable<Context['user']>; parent: ${[...parents].join(' | ')}; args: ${[...args].join(' | ')}; context: Context`;
    return `  ${JSON.stringify(name)}: (input: { ${input} }) => unknown;\n`;
  });
  return `{\n${members.join('')}}`;
}
