import { GraphQLError, Lexer, Source, TokenKind } from 'graphql';

/** No printer adds this much, and it bounds the work that a client's text can cause. */
const MAX_GROWTH = 4;

/** Whether two texts differ only in layout and in the order of their definitions. */
export function hasSameDefinitions(sent: string, listed: string): boolean {
  if (sent === listed) return true;
  if (sent.length > listed.length * MAX_GROWTH) return false;
  try {
    return fingerprintOf(sent) === fingerprintOf(listed);
  } catch (error) {
    if (error instanceof GraphQLError) return false;
    throw error;
  }
}

/** From tokens, since the text has not passed the limits that make it safe to parse. */
function fingerprintOf(text: string): string {
  const lexer = new Lexer(new Source(text));
  const definitions: string[] = [];
  let current = '';
  let depth = 0;
  for (let token = lexer.advance(); token.kind !== TokenKind.EOF; token = lexer.advance()) {
    const { kind, value } = token;
    current += kind + JSON.stringify(value ?? '');
    if (kind === TokenKind.BRACE_L || kind === TokenKind.PAREN_L) depth++;
    if (kind === TokenKind.BRACE_R || kind === TokenKind.PAREN_R) depth--;
    if (kind === TokenKind.BRACE_R && depth === 0) {
      definitions.push(current);
      current = '';
    }
  }
  return [...definitions.sort(), current].join('\n');
}
