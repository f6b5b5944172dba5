import { GraphQLError } from 'graphql';
import { andThen, isRecord, toList, type MaybePromise } from '../../plugin.js';
import type { Policy, PolicyInput, Rule } from './rules.js';

export function demandUser(context: unknown, rules: readonly Rule[]): unknown {
  const user = isRecord(context) ? context.user : undefined;
  if (!user) throw new GraphQLError('You must be signed in.', { extensions: { code: 'UNAUTHENTICATED' } });
  const held = toList(isRecord(user) ? user.roles : undefined);
  if (rules.some(({ roles }) => roles && !roles.some((role) => held.includes(role)))) throw forbidden();
  return user;
}

export function demandPolicies(policies: readonly Policy[], input: PolicyInput): MaybePromise<void> {
  const [policy, ...rest] = policies;
  if (!policy) return undefined;
  return andThen(policy(input), (verdict) => {
    if (verdict instanceof Error) throw verdict;
    if (!verdict) throw forbidden();
    return demandPolicies(rest, input);
  });
}

function forbidden(): GraphQLError {
  return new GraphQLError('You are not allowed to do this.', { extensions: { code: 'FORBIDDEN' } });
}
