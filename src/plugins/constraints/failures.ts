import { GraphQLError, type ASTNode } from 'graphql';
import type { Rule } from './rules.js';

export type Path = readonly (string | number)[];

/** It never holds the value, which may be a password. */
export interface Failure {
  readonly path: Path;
  readonly rule: string;
  readonly expected: string | number;
  readonly message: string;
}

const MOST_LISTED = 100;
const MOST_IN_MESSAGE = 10;
const CODE = 'BAD_USER_INPUT';

/** Lists the first failures, and counts them all. */
export class Failures {
  readonly listed: Failure[] = [];
  count = 0;

  add(path: Path, { name, expected, errorMessage }: Rule, message: string): void {
    if (this.count++ < MOST_LISTED)
      this.listed.push({ path: [...path], rule: name, expected, message: errorMessage ?? message });
  }

  addAll(start: Path, { listed, count }: Failures): void {
    for (const failure of listed.slice(0, MOST_LISTED - this.listed.length))
      this.listed.push({ ...failure, path: [...start, ...failure.path] });
    this.count += count;
  }

  toError(nodes: readonly ASTNode[]): GraphQLError {
    const { listed, count } = this;
    const told = listed.slice(0, MOST_IN_MESSAGE).map(describe);
    if (count > told.length) told.push(`and ${count - told.length} more`);
    return new GraphQLError(`Invalid input: ${told.join('; ')}.`, {
      nodes: nodes.slice(0, MOST_IN_MESSAGE),
      extensions: {
        code: CODE,
        failures: listed,
        ...(count > listed.length && { omitted: count - listed.length }),
      },
    });
  }
}

/** For the later root fields of a refused operation, so that the list is sent once. */
export function notRun(): GraphQLError {
  return new GraphQLError('Not run, because the operation has invalid input.', {
    extensions: { code: CODE },
  });
}

export function describe({ path, message }: Failure): string {
  const steps = path.map((step, index) =>
    typeof step === 'number' ? `[${step}]` : index > 0 ? `.${step}` : step,
  );
  // The rules' own messages continue the sentence, and a schema's `errorMessage` may be one of its own.
  return `${steps.join('')}${message.startsWith('must ') ? '' : ':'} ${message.replace(/\.$/, '')}`;
}
