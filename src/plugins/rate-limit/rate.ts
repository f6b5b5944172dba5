import { hash } from 'node:crypto';
import { GraphQLError } from 'graphql';

const UNIT_MS: Readonly<Record<string, number>> = { s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };

export const WINDOW_EXAMPLES = 'a time such as "30s", "1m", "1h" or "1d"';

/** Undefined if it is no window. */
export function millisecondsOf(window: unknown): number | undefined {
  const match = typeof window === 'string' ? /^([1-9]\d{0,6})([smhd])$/.exec(window) : null;
  return match ? Number(match[1]) * UNIT_MS[match[2]!]! : undefined;
}

export function digestOf(text: string): string {
  return hash('sha256', text, 'base64url').slice(0, 22);
}

/** Only the refusal of a whole operation has a status, since a field's neighbours may have run. */
export function refusal(problem: string, waitMs: number, status?: number): GraphQLError {
  const retryAfter = Math.ceil(waitMs / 1000);
  const http = status && { http: { status, headers: { 'retry-after': String(retryAfter) } } };
  return new GraphQLError(`${problem} Try again in ${retryAfter} s.`, {
    extensions: { code: 'RATE_LIMITED', retryAfter, ...http },
  });
}
