import {
  FragmentsOnCompositeTypesRule,
  Kind,
  KnownDirectivesRule,
  KnownFragmentNamesRule,
  KnownTypeNamesRule,
  LoneAnonymousOperationRule,
  MaxIntrospectionDepthRule,
  NoFragmentCyclesRule,
  NoUndefinedVariablesRule,
  NoUnusedFragmentsRule,
  NoUnusedVariablesRule,
  OverlappingFieldsCanBeMergedRule,
  PossibleFragmentSpreadsRule,
  SingleFieldSubscriptionsRule,
  specifiedRules,
  UniqueDirectivesPerLocationRule,
  UniqueFragmentNamesRule,
  UniqueOperationNamesRule,
  UniqueVariableNamesRule,
  VariablesAreInputTypesRule,
  VariablesInAllowedPositionRule,
  type DocumentNode,
  type SelectionSetNode,
  type ValidationRule,
} from 'graphql';
import { responseKeyOf } from './collect-fields.js';

const VARIABLE = 1;
const DIRECTIVE = 2;
const SPREAD = 4;
const MORE_DEFINITIONS = 8;
const REPEATED_KEY = 16;
const INTROSPECTION = 32;
const SUBSCRIPTION = 64;

/** What a document must hold for a rule to find fault with it. A rule that is not listed always runs. */
const NEEDS = new Map<ValidationRule, number>([
  [VariablesAreInputTypesRule, VARIABLE],
  [UniqueVariableNamesRule, VARIABLE],
  [NoUndefinedVariablesRule, VARIABLE],
  [NoUnusedVariablesRule, VARIABLE],
  [VariablesInAllowedPositionRule, VARIABLE],
  [KnownDirectivesRule, DIRECTIVE],
  [UniqueDirectivesPerLocationRule, DIRECTIVE],
  [KnownTypeNamesRule, VARIABLE | SPREAD | MORE_DEFINITIONS],
  [FragmentsOnCompositeTypesRule, SPREAD | MORE_DEFINITIONS],
  [KnownFragmentNamesRule, SPREAD],
  [PossibleFragmentSpreadsRule, SPREAD],
  [NoFragmentCyclesRule, MORE_DEFINITIONS],
  [NoUnusedFragmentsRule, MORE_DEFINITIONS],
  [UniqueFragmentNamesRule, MORE_DEFINITIONS],
  [UniqueOperationNamesRule, MORE_DEFINITIONS],
  [LoneAnonymousOperationRule, MORE_DEFINITIONS],
  [OverlappingFieldsCanBeMergedRule, REPEATED_KEY | SPREAD | MORE_DEFINITIONS],
  [MaxIntrospectionDepthRule, INTROSPECTION],
  [SingleFieldSubscriptionsRule, SUBSCRIPTION],
]);

const RULES_BY_CONTENT = Array.from({ length: SUBSCRIPTION * 2 }, (_, present) =>
  specifiedRules.filter((rule) => !NEEDS.has(rule) || (NEEDS.get(rule)! & present) !== 0),
);

/** The specified rules, less those that have nothing to look at. A mark within a string only costs time. */
export function rulesFor(text: string, { definitions }: DocumentNode): readonly ValidationRule[] {
  const [first] = definitions;
  const only = definitions.length === 1 && first?.kind === Kind.OPERATION_DEFINITION ? first : undefined;
  const present =
    (text.includes('$') ? VARIABLE : 0) |
    (text.includes('@') ? DIRECTIVE : 0) |
    (text.includes('...') ? SPREAD : 0) |
    (text.includes('__schema') || text.includes('__type') ? INTROSPECTION : 0) |
    (text.includes('subscription') ? SUBSCRIPTION : 0) |
    (only ? (hasRepeatedKey(only.selectionSet) ? REPEATED_KEY : 0) : MORE_DEFINITIONS);
  return RULES_BY_CONTENT[present]!;
}

function hasRepeatedKey({ selections }: SelectionSetNode): boolean {
  const keys = new Set<string>();
  return selections.some((node, index) => {
    if (node.kind !== Kind.FIELD || keys.add(responseKeyOf(node)).size === index) return true;
    return node.selectionSet !== undefined && hasRepeatedKey(node.selectionSet);
  });
}
