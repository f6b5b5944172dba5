// Directives that look like guards, though nothing has declared them so.
import { print, valueFromASTUntyped, type DirectiveNode } from 'graphql';
import { toList } from '../values/collections.js';
import { hasUserWithRole } from './demands.js';
import type { Guard } from './guard.js';

const SIGN_IN = /^(auth[nz]?|authed|authentic\w+|authori[sz]\w+)$/;
const STRONG =
  /^(acl|rbac|admins?|allow(ed)?|can|deny|guard(ed)?|log(ged)?in|logged|perms?|permissions?|permit|private|protect(ed)?|restrict(ed)?|roles?|secured?|sign(ed)?in|signed|staff|superuser)$/;
/** These are as common in names such as `@cachePolicy` and `@owner(team:)`. */
const WEAK = /^(access|owner|polic(y|ies)|scopes?|user|token)$/;
const DEMANDING = /^(is|has|in|only|needs?|must|check|ensure|require[sd]?)$/;
const EXEMPTING = /^(skip|no|anonymous|public|optional)$/;
const ARGUMENTS = /^(roles?|permissions?|polic(y|ies)|scopes|requires)$/;

/** Judges by the words in its name, as in `@hasRole` or `@requireLogin`, and by the names of its arguments. */
export function looksLikeGuard(use: DirectiveNode): boolean {
  const words = wordsOf(use);
  const has = (pattern: RegExp): boolean => words.some((word) => pattern.test(word));
  if (has(EXEMPTING)) return false;
  if (has(SIGN_IN) || STRONG.test(words.at(-1)!) || (has(DEMANDING) && (has(STRONG) || has(WEAK))))
    return true;
  return words[0] === 'can' || (use.arguments ?? []).some(({ name }) => ARGUMENTS.test(name.value));
}

/**
 * Stands in for a guard that something else enforces around the field, so that a cache or a filter does not get
 * past it. A directive that is named just for signing in is taken to demand a user, and one of its `roles`.
 */
class AssumedGuard implements Guard {
  readonly node: DirectiveNode;
  readonly fingerprint: string;
  readonly allowsCaller: Guard['allowsCaller'];
  readonly allowsCall: Guard['allowsCall'];
  readonly cacheKey: Guard['cacheKey'];

  constructor(use: DirectiveNode) {
    this.node = use;
    this.fingerprint = print(use);
    if (!SIGN_IN.test(use.name.value)) return;
    const given = new Map(use.arguments?.map(({ name, value }) => [name.value, valueFromASTUntyped(value)]));
    const roles = given.has('roles') ? toList(given.get('roles')) : undefined;
    this.allowsCaller = (context) => hasUserWithRole(context, roles);
    this.cacheKey = () => null;
    // Only its author knows what another argument means, so no filter may use the field.
    if (given.size > Number(given.has('roles'))) this.allowsCall = () => false;
  }
}

export function assumeGuard(use: DirectiveNode): Guard {
  return new AssumedGuard(use);
}

export function isAssumed(guard: Guard): boolean {
  return guard instanceof AssumedGuard;
}

function wordsOf({ name }: DirectiveNode): string[] {
  return name.value
    .replace(/([a-z])([A-Z])/g, '$1_$2')
    .toLowerCase()
    .split('_');
}
