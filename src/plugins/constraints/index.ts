import type { GraphQLSchema } from 'graphql';
import type { Plugin, Problems } from '../../index.js';
import { checkPluginOptions, currentBuild, isRecord, shapes } from '../../plugin.js';
import { FORMATS } from './formats.js';
import { Guard } from './guard.js';
import { Timer } from './patterns.js';
import { SchemaRules } from './schema-rules.js';

export interface ConstraintOptions {
  /** More names for `format`, or replacements. Only `true` passes, so a test cannot be async. */
  readonly formats?: Readonly<Record<string, (text: string) => boolean>>;
  /** How long all the patterns of one operation may take before it is refused. Default 100. */
  readonly patternTimeoutMs?: number;
}

const DIRECTIVE = `
  "Refuses the operation if this input breaks a rule. On a list, text and number rules apply to each item."
  directive @constraint(
    minLength: Int, maxLength: Int, pattern: String, format: String,
    startsWith: String, endsWith: String, contains: String, notContains: String,
    min: Float, max: Float, exclusiveMin: Float, exclusiveMax: Float, multipleOf: Float,
    minItems: Int, maxItems: Int,
    "What clients are told, in place of the rule's own words."
    errorMessage: String,
    "Has no effect. For schemas written for graphql-constraint-directive."
    uniqueTypeName: String
  ) on ARGUMENT_DEFINITION | INPUT_FIELD_DEFINITION
`;

/** Enforces `@constraint` on arguments and input fields, before any resolver runs. */
export function constraints(options: ConstraintOptions = {}): Plugin {
  checkPluginOptions('constraints', options, {
    formats: shapes.that(
      'an object of functions that are not async, such as { sku: (text) => text.length === 8 }',
      (value) => isRecord(value) && Object.values(value).every(isPlainFunction),
    ),
    patternTimeoutMs: shapes.that(
      'a whole number of milliseconds from 1 to 60000',
      (value) => Number.isInteger(value) && (value as number) >= 1 && (value as number) <= 60_000,
    ),
  });
  const formats = new Map(FORMATS);
  for (const [name, test] of Object.entries<(text: string) => unknown>(options.formats ?? {}))
    formats.set(name, { noun: `in the format ${name}`, test: (text) => test(text) === true });
  const timer = new Timer(options.patternTimeoutMs ?? 100);
  const guard = new Guard(timer);
  const prepare = (schema: GraphQLSchema, problems: Problems): void => {
    const rules = currentBuild(schema, problems).state(
      prepare,
      () => new SchemaRules(formats, timer, problems),
    );
    if (rules.apply(schema)) guard.wrapRootFields(schema);
  };
  return {
    name: 'constraints',
    editSchema: (tree) => (tree.find('@constraint') ? tree : tree.append(DIRECTIVE)),
    finishSchema: prepare,
    afterTransform: prepare,
    beforeExecute: (operation) => guard.beforeExecute(operation),
  };
}

function isPlainFunction(value: unknown): boolean {
  return Object.prototype.toString.call(value) === '[object Function]';
}
