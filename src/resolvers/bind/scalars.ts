import { GraphQLScalarType, isScalarType, type GraphQLScalarTypeConfig } from 'graphql';
import { didYouMean } from '../../diagnostics/suggest.js';
import { describeValue } from '../../values/describe.js';
import { membersOf } from './members.js';

type Config = Record<string, unknown>;

const FUNCTIONS = [
  'serialize',
  'parseValue',
  'parseLiteral',
  // The names that graphql 17 calls.
  'coerceOutputValue',
  'coerceInputValue',
  'coerceInputLiteral',
  'valueToLiteral',
];
const DETAILS = [
  'name',
  'description',
  'specifiedByURL',
  'specifiedByUrl',
  'extensions',
  'astNode',
  'extensionASTNodes',
];

/** The older spelling of graphql-tools starts each function with "__". */
function normalised(config: Config): Config {
  return Object.fromEntries(membersOf(config).map(([key, value]) => [key.replace(/^__/, ''), value]));
}

export function scalarProblem(config: Config): [problem: string, help: string] | undefined {
  if (isScalarType(config)) return undefined;
  const members = Object.entries(normalised(config)).filter(([key]) => !DETAILS.includes(key));
  for (const [key, value] of members) {
    if (!FUNCTIONS.includes(key)) {
      return [
        `has the unknown key "${key}"`,
        didYouMean(key, FUNCTIONS, 'A scalar has serialize, parseValue and parseLiteral.'),
      ];
    }
    if (typeof value !== 'function')
      return [`has ${describeValue(value)} as its "${key}"`, 'Give a function.'];
  }
  const has = (...keys: string[]): boolean => members.some(([key]) => keys.includes(key));
  if (has('parseLiteral', 'coerceInputLiteral') && !has('parseValue', 'coerceInputValue')) {
    return ['parses literals but not variables', 'Add "parseValue", or variables would pass unchecked.'];
  }
  return undefined;
}

/** The behaviour of a scalar under the names of graphql 16 and 17, without its name: the SDL's name stays. */
export function scalarFunctions(name: string, source: Config): Config {
  const config = isScalarType(source) ? source : normalised(source);
  const pick = (...keys: string[]): unknown => {
    const found = keys.map((key) => config[key]).find((value) => typeof value === 'function');
    return found?.bind(source);
  };
  const serialize = pick('coerceOutputValue', 'serialize');
  const parseValue = pick('coerceInputValue', 'parseValue');
  const scalar = new GraphQLScalarType({
    name,
    serialize,
    parseValue,
    parseLiteral: pick('coerceInputLiteral', 'parseLiteral'),
    coerceInputValue: parseValue,
    coerceInputLiteral: pick('coerceInputLiteral'),
    valueToLiteral: pick('valueToLiteral'),
  } as GraphQLScalarTypeConfig<unknown, unknown>);
  const functions = Object.entries(scalar).filter(([key, value]) => FUNCTIONS.includes(key) && value);
  return {
    ...Object.fromEntries(functions),
    ...(config.extensions ? { extensions: config.extensions } : {}),
  };
}

/** What the SDL leaves unsaid about a scalar. */
export function scalarDetails(type: GraphQLScalarType, source: Config): Config {
  const details = {
    description: type.description || source.description,
    specifiedByURL: type.specifiedByURL ?? source.specifiedByURL ?? source.specifiedByUrl,
  };
  return Object.fromEntries(Object.entries(details).filter(([, text]) => typeof text === 'string'));
}
