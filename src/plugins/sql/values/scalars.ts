import { GraphQLError, Kind, type ValueNode } from 'graphql';
import { plainDecimal } from './decimal.js';
import { dateOf, timeOf, timestampOf } from './time.js';

interface Scalar {
  readonly description: string;
  /** None for JSON, where graphql's own defaults are right. */
  readonly functions?: Readonly<Record<string, unknown>>;
}

/** The scalars that a schema may name without declaring them. */
export const SCALARS: ReadonlyMap<string, Scalar> = new Map([
  textScalar('BigInt', 'A whole number of any size, as a string', '9007199254740993', wholeOf),
  textScalar('Decimal', 'An exact number, as a string', '19.90', decimalOf),
  textScalar('Date', 'A day', '2024-12-31', dateOf),
  textScalar('Time', 'A time of day', '23:59:00', timeOf),
  textScalar('DateTime', 'An instant, to the microsecond', '2024-12-31T23:59:00.000Z', timestampOf),
  ['JSON', { description: 'Any JSON value.' }],
]);

/** Resolvers get and give these as strings, so that nothing is rounded. */
function textScalar(
  name: string,
  what: string,
  example: string,
  textOf: (value: unknown) => string | undefined,
): [string, Scalar] {
  const parseValue = (value: unknown): string => {
    const text = textOf(value);
    if (text === undefined) throw new GraphQLError(`${name} expects a value such as "${example}".`);
    return text;
  };
  const serialize = (value: unknown): string => {
    // PostgreSQL has these beside numbers and dates.
    const text =
      textOf(value) ?? (typeof value === 'string' && /^(-?infinity|nan)$/i.test(value) ? value : undefined);
    if (text === undefined) throw new TypeError(`${name} cannot represent ${String(value)}.`);
    return text;
  };
  const parseLiteral = (node: ValueNode): string =>
    parseValue(
      node.kind === Kind.STRING || node.kind === Kind.INT || node.kind === Kind.FLOAT
        ? node.value
        : undefined,
    );
  return [
    name,
    { description: `${what}: "${example}".`, functions: { serialize, parseValue, parseLiteral } },
  ];
}

function wholeOf(value: unknown): string | undefined {
  const text = decimalOf(value);
  return text?.includes('.') ? undefined : text;
}

function decimalOf(value: unknown): string | undefined {
  // JSON.parse has rounded such a number already.
  if (typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER) return undefined;
  return typeof value === 'string' && /^-?\d{1,999}(\.\d{1,999})?$/.test(value) ? value : plainDecimal(value);
}
