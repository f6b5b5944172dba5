import { tmpdir } from 'node:os';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Plugin } from '../../index.js';
import { checkPluginOptions, schemaError, shapes } from '../../plugin.js';
import { Receiver } from './receiver.js';
import { checkUses, guardScalar, UPLOAD_SCALAR } from './scalar.js';

export type { FileUpload, Upload } from './upload.js';

export interface UploadsOptions {
  /** Bytes in one file. Default 25 MiB; `false` for no limit. */
  readonly maxFileBytes?: number | false;
  /** Files in one request. Default 10; `false` for no limit. */
  readonly maxFiles?: number | false;
  /** Where files wait for their resolvers. Default: the system's temporary folder. */
  readonly folder?: string | URL;
}

/** Takes files by the GraphQL multipart request specification, as values of the scalar `Upload`. */
export function uploads(options: UploadsOptions = {}): Plugin {
  // graphql-upload's name, for which the nearest spelling would be the wrong option.
  if (Object.hasOwn(Object(options) as object, 'maxFileSize'))
    throw schemaError('Unknown option "uploads.maxFileSize".', 'Did you mean maxFileBytes?');
  const limit = shapes.either(
    shapes.count,
    shapes.that('false', (value) => value === false),
  );
  checkPluginOptions('uploads', options, {
    maxFileBytes: limit,
    maxFiles: limit,
    folder: shapes.that(
      'a path or file URL',
      (value) => shapes.string.fits(value) || (value instanceof URL && value.protocol === 'file:'),
    ),
  });
  const { maxFileBytes = 25 * 2 ** 20, maxFiles = 10, folder = tmpdir() } = options;
  const receiver = new Receiver(
    { maxFileBytes: maxFileBytes || Infinity, maxFiles: maxFiles || Infinity },
    typeof folder === 'string' ? resolve(folder) : fileURLToPath(folder),
  );
  return {
    name: 'uploads',
    typeDefs: 'scalar Upload',
    defaultResolvers: { Upload: UPLOAD_SCALAR },
    finishSchema(schema, problems) {
      checkUses(schema, problems);
      guardScalar(schema);
    },
    afterTransform: guardScalar,
    addedTypes: { scalars: { Upload: 'graphfold/uploads#Upload' } },
    onStart: () => receiver.start(),
    bodyDecoders: { 'multipart/form-data': (request) => receiver.receive(request) },
    onClose: () => receiver.close(),
  };
}
