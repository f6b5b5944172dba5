import { isAbsolute, relative, sep } from 'node:path';
import type { ASTNode, Source } from 'graphql';
import type { Place } from './diagnostic.js';

/** Relative to the working folder where that is shorter to read. */
export function displayPath(path: string): string {
  const short = relative(process.cwd(), path);
  const isOutside = short === '..' || short.startsWith(`..${sep}`) || isAbsolute(short);
  return isOutside ? path : short || '.';
}

export function placeInText(file: string, body: string, start: number, end = start + 1): Place {
  const line = body.slice(0, start).split(/\r\n|[\n\r]/).length;
  return placeOnLine(file, body, line, start, end);
}

function placeOnLine(file: string, body: string, line: number, start: number, end: number): Place {
  let lineStart = start;
  while (lineStart > 0 && !isLineBreak(body[lineStart - 1])) lineStart--;
  let lineEnd = start;
  while (lineEnd < body.length && !isLineBreak(body[lineEnd])) lineEnd++;
  return {
    file,
    line,
    column: start - lineStart + 1,
    length: Math.max(1, Math.min(end, lineEnd) - start),
    text: body.slice(lineStart, lineEnd),
  };
}

function isLineBreak(character: string | undefined): boolean {
  return character === '\n' || character === '\r';
}

export function placeInSource(source: Source, position: number): Place {
  return placeInText(source.name, source.body, position);
}

/** A definition is marked by its name, since it may start with a long description. */
export function placeOfNode(node: ASTNode): Place | undefined {
  const isDefinition = /(Definition|Extension)$/.test(node.kind);
  const loc = (isDefinition && 'name' in node ? node.name?.loc : undefined) ?? node.loc;
  if (!loc) return undefined;
  return placeOnLine(loc.source.name, loc.source.body, loc.startToken.line, loc.start, loc.end);
}

export function formatPlace({ file, line, column }: Place): string {
  return [file, line, column].filter((part) => part !== undefined).join(':');
}
