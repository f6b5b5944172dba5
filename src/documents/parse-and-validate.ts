import {
  GraphQLError,
  Kind,
  NoFragmentCyclesRule,
  parse,
  Source,
  specifiedRules,
  validate,
  type DocumentNode,
  type FieldNode,
  type FragmentDefinitionNode,
  type GraphQLSchema,
  type OperationDefinitionNode,
  type ValidationRule,
} from 'graphql';
import type { Fragments } from '../graphql/collect-fields.js';
import type { Limits } from '../limits/limits.js';
import { measureDocument } from '../limits/measure.js';
import { scanText } from '../limits/scan-text.js';
import { Widths } from '../limits/widths.js';
import { RequestError, requestError } from '../errors/request-error.js';
import { isValidationObserved } from '../graphql/observers.js';
import { validateBySpecifiedRules } from '../graphql/validate.js';
import { isObject } from '../values/guards.js';
import type { CoerceVariables } from '../graphql/quick-variables.js';

/** A query text that is parsed, within the limits and valid. Nothing in it depends on who asked. */
export interface ValidDocument {
  readonly text: string;
  readonly ast: DocumentNode;
  readonly operations: readonly OperationDefinitionNode[];
  readonly fragments: Fragments;
  readonly introspection: readonly FieldNode[];
  readonly widths: Widths;
  readonly depth: number;
  readonly signature: number;
  readonly repeatsLiterals: boolean;
  /** For each of its operations that has needed one. */
  coercers: Map<OperationDefinitionNode, CoerceVariables> | undefined;
  /** How often it was served from the cache. */
  hits: number;
  /** About how much memory it holds. */
  readonly bytes: number;
}

export interface Checks {
  readonly schema: GraphQLSchema;
  readonly limits: Limits;
  /** Whether graphfold's own, faster walker may run the specification's rules. */
  readonly walksValidation: boolean;
  /** Beyond those of the specification. */
  readonly rules: readonly ValidationRule[];
}

/** graphql gives up in these two cases, and does not say why. */
const TOO_MUCH_WORK =
  'Validation aborted: the query has too many fields with the same name or alias to compare, or too many uses of fragments to follow. Select each field once, or split the query.';
const BYTES_PER_TOKEN = 400;
const LONG_TEXT = { characters: 65_536, lines: 2000 };

export function parseAndValidate(
  text: string,
  { schema, limits, rules, walksValidation }: Checks,
  hideSuggestions: boolean,
): ValidDocument {
  const { tokens, lines } = scanText(text, limits);
  const source = new Source(text);
  const document = parseQuery(source);
  // For every error graphql searches the whole text for line breaks, which a padded query could abuse.
  // Locations are taken from the tokens when errors are formatted, so the text can go.
  if (text.length > LONG_TEXT.characters || lines > LONG_TEXT.lines) source.body = '';

  const fragments = fragmentsOf(document);
  const { hasCycle, introspection, depth, signature, repeatsLiterals } = measureDocument(
    document,
    fragments,
    limits,
  );
  // Fragments in a cycle have no size, so the limits have not made the other rules safe to run.
  if (hasCycle) checkRules(schema, document, [NoFragmentCyclesRule], hideSuggestions);
  else if (rules.length > 0 || !walksValidation || isValidationObserved())
    checkRules(schema, document, [...specifiedRules, ...rules], hideSuggestions);
  else refuseIfInvalid(validateBySpecifiedRules(schema, text, document, hideSuggestions));
  return {
    text,
    ast: document,
    operations: document.definitions.filter((node) => node.kind === Kind.OPERATION_DEFINITION),
    fragments,
    introspection,
    widths: new Widths(schema, fragments),
    depth,
    signature,
    repeatsLiterals,
    coercers: undefined,
    hits: 0,
    bytes: sizeOfDocument(text, tokens),
  };
}

export function sizeOfDocument(text: string, tokens: number): number {
  return 1000 + text.length * 4 + tokens * BYTES_PER_TOKEN;
}

export function fragmentsOf(document: DocumentNode): Fragments {
  const fragments = Object.create(null) as Record<string, FragmentDefinitionNode>;
  for (const node of document.definitions) {
    if (node.kind === Kind.FRAGMENT_DEFINITION) fragments[node.name.value] = node;
  }
  return fragments;
}

export function checkRules(
  schema: GraphQLSchema,
  document: DocumentNode,
  rules: readonly ValidationRule[],
  hideSuggestions: boolean,
): void {
  refuseIfInvalid(validate(schema, document, rules, { hideSuggestions }));
}

function refuseIfInvalid(errors: readonly GraphQLError[]): void {
  if (errors.length === 0) return;
  throw new RequestError('GRAPHQL_VALIDATION_FAILED', errors.map(explain));
}

/** graphql passes on whatever a rule reports, which may be a bare message. */
function explain(reported: unknown): GraphQLError {
  if (!isObject(reported) || typeof reported.message !== 'string') return new GraphQLError(String(reported));
  const error = reported as unknown as GraphQLError;
  return error.message === 'Validation aborted.' ? new GraphQLError(TOO_MUCH_WORK) : error;
}

function parseQuery(source: Source): DocumentNode {
  try {
    return parse(source);
  } catch (error) {
    if (error instanceof GraphQLError) throw new RequestError('GRAPHQL_PARSE_FAILED', [error]);
    // Reached only when `limits.nesting` is raised past what the stack holds.
    if (error instanceof RangeError)
      throw requestError('GRAPHQL_PARSE_FAILED', 'The query is nested too deeply to parse.');
    throw error;
  }
}

export function selectOperation(
  { operations }: ValidDocument,
  name: string | undefined,
): OperationDefinitionNode {
  if (name === undefined) {
    if (operations.length === 1) return operations[0]!;
    throw requestError(
      'OPERATION_RESOLUTION_FAILURE',
      'Must provide operation name if query contains multiple operations.',
    );
  }
  const operation = operations.find((candidate) => candidate.name?.value === name);
  if (!operation) throw requestError('OPERATION_RESOLUTION_FAILURE', `Unknown operation named "${name}".`);
  return operation;
}
