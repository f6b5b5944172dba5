import type { Problems } from '../../index.js';
import { isRecord, schemaError, toList, type Build } from '../../plugin.js';
import { BearerTokens } from './jwt.js';
import type { JwtOptions } from './options.js';

/** The settings of each issuer whose tokens are accepted. */
export class Issuers {
  readonly all: readonly BearerTokens[];
  readonly #byName = new Map<unknown, BearerTokens>();

  /** Throws a `SchemaError` if a token could be meant for several. */
  constructor(settings: readonly JwtOptions[]) {
    this.all = settings.map((options) => new BearerTokens(options));
    if (this.all.length === 1) return;
    if (this.all.length === 0)
      throw schemaError('"auth.issuers" is an empty list.', 'Give it an issuer, or leave it out.');
    for (const [index, tokens] of this.all.entries()) {
      const names = toList(tokens.options.issuer);
      if (names.length === 0)
        throw schemaError(
          `"auth.issuers[${index}]" needs an "issuer".`,
          'The "iss" of a token picks the keys that check it.',
        );
      for (const name of names) {
        if (this.#byName.has(name))
          throw schemaError(
            `"auth.issuers" has the issuer "${name}" twice.`,
            'Keep one, and give it a list as its "audience".',
          );
        this.#byName.set(name, tokens);
      }
    }
  }

  /** Undefined if no issuer has that name. */
  named(issuer: unknown): BearerTokens | undefined {
    return this.all.length === 1 ? this.all[0] : this.#byName.get(issuer);
  }

  /** The claim is not trusted: it only picks the keys, and is then checked with the signature. */
  of(token: string): BearerTokens | undefined {
    return this.named(this.all.length === 1 ? undefined : issuerIn(token));
  }
}

/** Each plugin refuses a token that it cannot check, so two of them let through only what both accept. */
export function checkIsAlone(issuers: Issuers, build: Build, problems: Problems): void {
  const first = build.state(Issuers, () => issuers);
  if (first === issuers) return;
  const [ours, theirs] = [issuers, first].map(({ all }) =>
    all.flatMap(({ options }) => toList(options.issuer)),
  );
  const mayAgree = ours!.length === 0 || theirs!.length === 0 || ours!.some((name) => theirs!.includes(name));
  problems[mayAgree ? 'warn' : 'error'](
    "Two auth() plugins check tokens, and each refuses the other's.",
    [],
    'Use one, with auth({ issuers: [...] }).',
  );
}

function issuerIn(token: string): unknown {
  try {
    const claims: unknown = JSON.parse(Buffer.from(token.split('.')[1] ?? '', 'base64url').toString());
    return isRecord(claims) ? claims.iss : undefined;
  } catch {
    return undefined;
  }
}
