// What clients are told. None of it names a table or a column.
import { GraphQLError } from 'graphql';
import type { Dialect, Violation } from './database/dialect.js';

const VIOLATIONS: Record<Violation, readonly [code: string, message: string]> = {
  unique: ['UNIQUE_VIOLATION', 'A record with these values exists already.'],
  'foreign key': ['FOREIGN_KEY_VIOLATION', 'This would leave a reference to a record that does not exist.'],
  'not null': ['NOT_NULL_VIOLATION', 'A required value is missing.'],
  check: ['CHECK_VIOLATION', 'These values are not allowed.'],
  value: ['BAD_USER_INPUT', 'A value is not of the right form, or is out of range.'],
  denied: ['FORBIDDEN', 'You are not allowed to do this.'],
  conflict: ['CONFLICT', 'Another change got in the way, so nothing was written. Try again.'],
};

export function clientError(code: string, message: string): GraphQLError {
  return new GraphQLError(message, { extensions: { code } });
}

export function badInput(message: string): GraphQLError {
  return clientError('BAD_USER_INPUT', message);
}

export function forbidden(): GraphQLError {
  return clientError('FORBIDDEN', 'You are not allowed to do this.');
}

export function notFound(typeName: string): GraphQLError {
  return clientError('NOT_FOUND', `There is no such ${typeName}.`);
}

export function cancelled(): GraphQLError {
  return clientError(
    'SERVICE_UNAVAILABLE',
    'The request has ended, so its work on the database was cancelled.',
  );
}

export function noConnection(): GraphQLError {
  return clientError('SERVICE_UNAVAILABLE', 'The database is busy. Try again shortly.');
}

export function outcomeUnknown(cause: unknown): GraphQLError {
  const error = clientError(
    'OUTCOME_UNKNOWN',
    'The database was lost as this was being saved. Check whether it was.',
  );
  return Object.assign(error, { cause });
}

/** Any other error of the database is left to be masked. */
export function explained(error: unknown, dialect: Dialect): unknown {
  const violation = error instanceof GraphQLError ? undefined : dialect.violationIn(error);
  return violation ? clientError(...VIOLATIONS[violation]) : error;
}
