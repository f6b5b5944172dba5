import {
  GraphQLError,
  Kind,
  Lexer,
  parse,
  print,
  Source,
  TokenKind,
  type DefinitionNode,
  type DocumentNode,
} from 'graphql';
import { placeInSource } from '../diagnostics/places.js';
import { Report } from '../diagnostics/report.js';
import { toList, type OneOrMany } from '../values/collections.js';
import { describeValue } from '../values/describe.js';
import { isObject } from '../values/guards.js';
import { commentsToDescriptions } from './comment-descriptions.js';

export type TypeDefs = OneOrMany<string | DocumentNode>;

export interface ParseSettings {
  readonly commentDescriptions?: boolean;
  /** Where SDL that is given as a value was written, if that is known. */
  readonly locate?: ((text: string) => Source | undefined) | undefined;
}

export function parseSource(
  source: Source,
  settings: ParseSettings,
  report: Report,
): readonly DefinitionNode[] {
  try {
    if (new Lexer(source).advance().kind === TokenKind.EOF) return [];
    return withDescriptions(parse(source), settings).definitions;
  } catch (error) {
    if (error instanceof GraphQLError) {
      report.error(error.message, [placeInSource(source, error.positions?.[0] ?? 0)], 'Correct the syntax.');
    } else if (error instanceof RangeError) {
      report.error(`${source.name} is nested too deeply to parse.`, [{ file: source.name }]);
    } else {
      throw error;
    }
    doubtDeclaredNames(source.body, report);
    return [];
  }
}

/** SDL given as strings or documents. `origin` stands in for a file name in diagnostics. */
export function parseTypeDefs(
  typeDefs: unknown,
  origin: string,
  settings: ParseSettings,
  report: Report,
): DefinitionNode[] {
  const items = toList(typeDefs);
  return items.flatMap((item, index) => {
    const name = items.length > 1 ? `${origin}[${index}]` : origin;
    if (typeof item === 'string')
      return parseSource(settings.locate?.(item) ?? new Source(item, name), settings, report);
    if (!isDocument(item)) {
      report.error(`${name} must be SDL text or a parsed document, but is ${describeValue(item)}.`);
      return [];
    }
    const document = withDescriptions(item, settings);
    // Tags such as gql drop locations or leave the source unnamed. A fresh parse gives usable places.
    const knowsItsFile = document.definitions.every(
      ({ loc }) => loc && loc.source.name !== 'GraphQL request',
    );
    if (knowsItsFile) return document.definitions;
    const printed = print(document);
    const written = item.loc?.source && settings.locate?.(item.loc.source.body);
    // The document may have been changed since it was parsed.
    const isAsWritten =
      written && print({ ...document, definitions: parseSource(written, {}, new Report()) }) === printed;
    return parseSource(isAsWritten ? written : new Source(printed, name), {}, report);
  });
}

export function isDocument(value: unknown): value is DocumentNode {
  return isObject(value) && value.kind === Kind.DOCUMENT && Array.isArray(value.definitions);
}

function withDescriptions(document: DocumentNode, settings: ParseSettings): DocumentNode {
  return settings.commentDescriptions ? commentsToDescriptions(document) : document;
}

/** What an unparsable file seems to declare must not be reported as missing elsewhere. */
export function doubtDeclaredNames(text: string, report: Report): void {
  const declared = /\b(?:type|interface|union|enum|input|scalar|directive|fragment)(?=\s+(@?\w+))/g;
  for (const [, name] of text.matchAll(declared)) report.doubt(name!);
  for (const [, block] of text.matchAll(/\bschema\b[^{}]*\{([^{}]*)/g)) {
    for (const [, name] of block!.matchAll(/:\s*(\w+)/g)) report.doubt(name!);
    report.doubt('Query');
  }
}
