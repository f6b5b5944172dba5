import { GraphQLError } from 'graphql';
import type { Resolvers } from './_types.js';

function toDay(value: unknown): string {
  // A round trip, since Date turns February 30 into March.
  if (typeof value === 'string' && new Date(value).toJSON()?.slice(0, 10) === value) return value;
  throw new GraphQLError('A Date is written as YYYY-MM-DD.');
}

export default {
  Date: { serialize: toDay, parseValue: toDay },
} satisfies Resolvers;
