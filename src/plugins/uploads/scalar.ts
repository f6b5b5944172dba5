import {
  getNamedType,
  GraphQLError,
  isInterfaceType,
  isObjectType,
  isScalarType,
  type GraphQLSchema,
} from 'graphql';
import type { Problems } from '../../index.js';
import { messageOf } from '../../plugin.js';
import { fromWebFile, promiseIn } from './upload.js';

/** How GraphQLUpload, and its forks, refuse a value that is not of their own class. */
const NOT_ITS_CLASS = 'Upload value invalid.';

function parseValue(value: unknown): Promise<unknown> {
  const upload = promiseIn(value) ?? fromWebFile(value);
  if (upload) return upload;
  throw new GraphQLError(
    'An Upload must be a file in a multipart POST. JSON, a URL and a WebSocket cannot carry one.',
  );
}

function parseLiteral(): never {
  throw new GraphQLError('An Upload cannot be written in a document. Pass it as a variable.');
}

export const UPLOAD_SCALAR = { parseValue, parseLiteral };

/** A user's own scalar still has its say, but only on real uploads. */
export function guardScalar(schema: GraphQLSchema): void {
  const type = schema.getType('Upload');
  if (!isScalarType(type)) return;
  const { coerceInputValue } = type as { coerceInputValue?: (value: unknown) => unknown };
  const own = coerceInputValue ?? type.parseValue;
  const parse = (value: unknown): unknown => {
    const upload = parseValue(value);
    const given = promiseIn(value) ? value : upload;
    try {
      const parsed = own(given);
      return parsed === given ? upload : parsed;
    } catch (error) {
      if (messageOf(error) === NOT_ITS_CLASS) return upload;
      throw error;
    }
  };
  Object.assign(type, { parseValue: parse, parseLiteral });
  // The names that graphql 17 calls.
  if (coerceInputValue) Object.assign(type, { coerceInputValue: parse, coerceInputLiteral: parseLiteral });
}

export function checkUses(schema: GraphQLSchema, problems: Problems): void {
  for (const type of Object.values(schema.getTypeMap())) {
    if (!isObjectType(type) && !isInterfaceType(type)) continue;
    for (const field of Object.values(type.getFields())) {
      if (getNamedType(field.type).name !== 'Upload') continue;
      problems.error(
        `${type.name}.${field.name} returns Upload, which only a client can send.`,
        [field.astNode?.type],
        'Return a type of your own, with the name or URL of the file.',
      );
    }
  }
}
