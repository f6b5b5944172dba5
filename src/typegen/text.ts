export interface Documented {
  readonly description?: string | null | undefined;
  readonly deprecationReason?: string | null | undefined;
}

export function docComment({ description, deprecationReason }: Documented, indent = ''): string {
  const deprecation = typeof deprecationReason === 'string' ? `@deprecated ${deprecationReason}` : undefined;
  const text = [description, deprecation].filter(Boolean).join('\n').trim();
  if (!text) return '';
  // A description must not be able to end its comment.
  const lines = text.replaceAll('*/', '*\\/').split(/\r\n|[\n\r\u2028\u2029]/);
  if (lines.length === 1) return `${indent}/** ${lines[0]} */\n`;
  return `${indent}/**\n${lines.map((line) => `${indent} * ${line}`.trimEnd()).join('\n')}\n${indent} */\n`;
}

export function member(name: string, type: string, isOptional: boolean, about: Documented = {}): string {
  return `${docComment(about, '  ')}  ${name}${isOptional ? '?' : ''}: ${type};`;
}

export function interfaceOf(name: string, members: readonly string[], about: Documented = {}): string {
  return `${docComment(about)}export interface ${name} {\n${members.join('\n')}\n}`;
}

export function aliasOf(name: string, choices: readonly string[], about: Documented = {}): string {
  const inline = choices.join(' | ') || 'never';
  const isShort = choices.length < 2 || (inline.length < 80 && !inline.includes('\n'));
  return `${docComment(about)}export type ${name} =${isShort ? ` ${inline}` : choices.map((choice) => `\n  | ${choice}`).join('')};`;
}
