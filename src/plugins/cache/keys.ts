import { isRecord } from '../../plugin.js';
import { digestOf } from './plans.js';

const LONGEST_PLAIN = 100;
/** These differ between two tokens of one user, and say nothing of what that user may see. */
const PASSING_CLAIMS = ['exp', 'iat', 'nbf', 'jti'];

/** Undefined if the variables hold something that text cannot tell apart. `client` is for a private result. */
export function keyOf(
  operationId: string,
  variables: unknown,
  client?: readonly unknown[],
): string | undefined {
  const text = textOf(client ? [variables, ...client] : variables, 0);
  if (text === undefined) return undefined;
  // A session's id must not show in a store.
  return client || text.length > LONGEST_PLAIN
    ? `${operationId}#${digestOf(text)}`
    : `${operationId}:${text}`;
}

/** Beside the session, since its user's roles may change while it lasts. */
export function standingOf(context: unknown): unknown {
  const user = isRecord(context) ? context.user : undefined;
  if (!isRecord(user)) return user;
  const { roles } = user;
  const claims = Object.fromEntries(Object.entries(user).filter(([name]) => !PASSING_CLAIMS.includes(name)));
  return textOf([claims, roles], 0) ?? textOf(user, 0) ?? roles;
}

/** Unlike JSON it keeps 1 and 1n apart, and gives up on a Map, a file or a circle. */
function textOf(value: unknown, depth: number): string | undefined {
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value === 'function' || typeof value === 'symbol' || depth > 64) return undefined;
  if (typeof value !== 'object' || value === null) return String(value as number);
  const prototype: unknown = Object.getPrototypeOf(value);
  const members = value as Record<string, unknown>;
  if (prototype !== null && prototype !== Object.prototype && !Array.isArray(value)) {
    const text =
      typeof members.toJSON === 'function'
        ? textOf((members.toJSON as () => unknown)(), depth + 1)
        : undefined;
    return text && `(${text})`;
  }
  let text = '';
  for (const name of Object.keys(value)) {
    const member = textOf(members[name], depth + 1);
    if (member === undefined) return undefined;
    text += Array.isArray(value) ? `${member},` : `${JSON.stringify(name)}:${member},`;
  }
  return Array.isArray(value) ? `[${text}]` : `{${text}}`;
}
