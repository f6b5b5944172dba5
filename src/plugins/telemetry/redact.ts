import { Lexer, Source, TokenKind } from 'graphql';

const LITERALS: readonly TokenKind[] = [
  TokenKind.STRING,
  TokenKind.BLOCK_STRING,
  TokenKind.INT,
  TokenKind.FLOAT,
];
const LONGEST = 4096;

/** A valid query without its comments, strings and numbers, any of which may be a secret. */
export function redact(query: string): string {
  const lexer = new Lexer(new Source(query));
  let text = '';
  let end = 0;
  for (
    let token = lexer.advance();
    token.kind !== TokenKind.EOF && text.length < LONGEST;
    token = lexer.advance()
  ) {
    text += `${text && token.start > end ? ' ' : ''}${LITERALS.includes(token.kind) ? '?' : query.slice(token.start, token.end)}`;
    end = token.end;
  }
  return text.slice(0, LONGEST);
}
