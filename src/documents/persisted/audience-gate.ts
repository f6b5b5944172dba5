import { RequestError, requestError } from '../../errors/request-error.js';
import { wholeOf } from '../../graphql/whole-schema.js';
import { ByteCache } from '../../values/byte-cache.js';
import { getOrCreate } from '../../values/collections.js';
import { parseAndValidate, type Checks } from '../parse-and-validate.js';

const VERDICT_BYTES = 16 * 1024 * 1024;

/** Keeps a manifest's operation from the audiences that it is invalid for, since its errors would quote it. */
export class AudienceGate {
  readonly #verdicts = new Map<Checks, ByteCache<boolean>>();
  readonly #log: (error: unknown) => void;

  constructor(log: (error: unknown) => void) {
    this.#log = log;
  }

  /** The reason for a refusal is logged when it is first found, so that a client cannot fill the log. */
  admits(id: string, text: string, audience: string | undefined, checks: Checks): boolean {
    if (!wholeOf(checks.schema)) return true;
    const verdicts = getOrCreate(this.#verdicts, checks, () => new ByteCache<boolean>(VERDICT_BYTES));
    const known = verdicts.get(text);
    if (known !== undefined) return known;
    const problem = problemOf(text, checks);
    verdicts.set(text, !problem, 200 + text.length * 2);
    if (!problem) return true;
    const who = audience === undefined ? 'the public' : `the audience "${audience}"`;
    const reasons = problem.errors.map(({ message }) => message).join(' ');
    this.#log(
      new Error(
        `The persisted operation ${JSON.stringify(id)} is invalid for ${who}, and was answered as unknown: ${reasons}`,
      ),
    );
    return false;
  }
}

function problemOf(text: string, checks: Checks): RequestError | undefined {
  try {
    // graphql 16 finds nothing wrong with an operation whose root type is missing.
    const rootless = parseAndValidate(text, checks, false).operations.find(
      ({ operation }) => !checks.schema.getRootType(operation),
    );
    return (
      rootless && requestError('GRAPHQL_VALIDATION_FAILED', `The schema has no ${rootless.operation} type.`)
    );
  } catch (error) {
    if (error instanceof RequestError) return error;
    throw error;
  }
}
