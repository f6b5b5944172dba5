/** What `guard()` or `notAGuard()` has said of a function. With neither member, it is not a guard. */
export interface Role {
  readonly checks?: object;
  readonly around?: unknown;
}

const ROLE = Symbol('role');

/** Marks a wrapper, since the function itself may be in use elsewhere. */
export function markRole<Given extends (...given: never[]) => unknown>(handler: Given, role: Role): Given {
  return Object.assign((...given: never[]) => handler(...given), { [ROLE]: role }) as unknown as Given;
}

/** Undefined if nothing was said. */
export function roleOf(handler: unknown): Role | undefined {
  return (handler as { readonly [ROLE]?: Role } | undefined)?.[ROLE];
}

export function isGuardRole(role: Role | undefined): role is Role {
  return (role?.checks ?? role?.around) !== undefined;
}
