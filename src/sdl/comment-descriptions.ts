import { Kind, TokenKind, visit, type ASTNode, type DocumentNode, type Token } from 'graphql';

const DESCRIBABLE = /^(Schema|Directive|Field|InputValue|EnumValue|\w+Type)Definition$/;
const IMPORT_LINE = /^\s*import\s.*["']/;

/** Before descriptions were strings, they were the `#` lines directly above a definition. */
export function commentsToDescriptions(document: DocumentNode): DocumentNode {
  return visit(document, {
    leave(node: ASTNode) {
      if (!DESCRIBABLE.test(node.kind) || node.kind === Kind.OPERATION_TYPE_DEFINITION) return undefined;
      if (!node.loc || ('description' in node && node.description)) return undefined;
      const comments = commentsAbove(node.loc.startToken);
      const value = dedent(comments.map((comment) => comment.value));
      if (!value) return undefined;
      return { ...node, description: { kind: Kind.STRING, value, block: true, loc: node.loc } };
    },
  });
}

function commentsAbove(start: Token): Token[] {
  const comments: Token[] = [];
  for (let below = start, token = start.prev; token; below = token, token = token.prev) {
    const startsItsLine = token.prev?.line !== token.line;
    if (token.kind !== TokenKind.COMMENT || token.line !== below.line - 1 || !startsItsLine) break;
    if (IMPORT_LINE.test(token.value)) break;
    comments.unshift(token);
  }
  return comments;
}

function dedent(lines: readonly string[]): string {
  const indent = Math.min(...lines.filter((line) => line.trim()).map((line) => line.search(/\S/)));
  return lines
    .map((line) => line.slice(indent).trimEnd())
    .join('\n')
    .trim();
}
