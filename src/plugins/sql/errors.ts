// What clients are told. None of it names a table or a column.
import { GraphQLError } from 'graphql';
import type { Dialect, Violation } from './database/dialect.js';

const VIOLATIONS: Record<Violation, readonly [code: string, message: string]> = {
  unique: ['UNIQUE_VIOLATION', 'A record with these values exists already.'],
  'foreign key': ['FOREIGN_KEY_VIOLATION', 'This would leave a reference to a record that does not exist.'],
  'not null': ['NOT_NULL_VIOLATION', 'A required value is missing.'],
  check: ['CHECK_VIOLATION', 'These values are not allowed.'],
  value: ['BAD_USER_INPUT', 'A value is not of the right form, or is out of range.'],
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

/** Any other error of the database is left to be masked. */
export function explained(error: unknown, dialect: Dialect): unknown {
  const violation = error instanceof GraphQLError ? undefined : dialect.violationIn(error);
  return violation ? clientError(...VIOLATIONS[violation]) : error;
}
