import { schemaError } from '../diagnostics/schema-error.js';
import { Cors } from '../http/cors.js';
import { DEFAULT_LIMITS } from '../limits/limits.js';
import {
  BOOLEAN,
  checkShapes,
  COUNT,
  either,
  FUNCTION,
  group,
  listOf,
  LOCATION,
  mapOf,
  OBJECT,
  oneOrMany,
  shape,
  STRING,
  type Shape,
} from '../options/shapes.js';
import { isDocument } from '../sdl/parse.js';
import type { Plugin } from '../hooks/plugin.js';
import { isPlainObject, isRecord } from '../values/guards.js';
import type { Options } from './options.js';

const OFF = shape('false', (value) => value === false || value === Infinity);
const LONGEST_TIMER = 2 ** 31 - 1;
const ORIGINS = either(
  BOOLEAN,
  oneOrMany(
    shape('an origin such as "https://example.com"', (value) =>
      /^(\*|[\w+-]+:\/\/[^/*]+\/?)$/.test(String(value)),
    ),
  ),
);
const STORE = shape(
  'an object with "get" and "set"',
  (value) => isRecord(value) && FUNCTION.fits(value.get) && FUNCTION.fits(value.set),
);

const SHAPES: Record<keyof Options, Shape> = {
  config: either(BOOLEAN, LOCATION),
  schema: oneOrMany(LOCATION),
  typeDefs: oneOrMany(
    shape('SDL text or a document', (value) => typeof value === 'string' || isDocument(value)),
  ),
  resolvers: oneOrMany(either(LOCATION, OBJECT)),
  rootValue: either(OBJECT, FUNCTION),
  fieldResolver: FUNCTION,
  commentDescriptions: BOOLEAN,
  transform: FUNCTION,
  middleware: OBJECT,
  directives: OBJECT,
  plugins: listOf(
    shape(
      'a plugin: an object with a "name", such as auth() returns',
      (value) => isRecord(value) && STRING.fits(value.name),
    ),
  ),
  audience: FUNCTION,
  context: FUNCTION,
  introspection: either(BOOLEAN, FUNCTION),
  validationRules: either(listOf(FUNCTION), FUNCTION),
  maskErrors: BOOLEAN,
  mapError: FUNCTION,
  formatError: FUNCTION,
  onError: FUNCTION,
  compile: either(
    BOOLEAN,
    shape('"always"', (value) => value === 'always'),
  ),
  mocks: BOOLEAN,
  ide: BOOLEAN,
  types: group({
    context: STRING,
    models: mapOf(STRING),
    scalars: mapOf(
      either(
        STRING,
        shape(
          '{ input, output }',
          (value) => isRecord(value) && STRING.fits(value.input) && STRING.fits(value.output),
        ),
      ),
    ),
    payloads: mapOf(STRING),
    out: STRING,
  }),
  batching: BOOLEAN,
  incrementalFormat: shape('"current" or "legacy"', (value) => value === 'current' || value === 'legacy'),
  cors: either(ORIGINS, group({ origin: ORIGINS, credentials: BOOLEAN })),
  persisted: group({
    documents: either(LOCATION, OBJECT, FUNCTION),
    only: BOOLEAN,
    automatic: either(BOOLEAN, group({ store: STORE, maxBytes: COUNT })),
  }),
  limits: group({
    ...Object.fromEntries(Object.keys(DEFAULT_LIMITS).map((name) => [name, either(COUNT, OFF)])),
    timeoutMs: either(
      shape(
        `a number from 1 to ${LONGEST_TIMER}`,
        (ms) => typeof ms === 'number' && ms >= 1 && ms <= LONGEST_TIMER,
      ),
      OFF,
    ),
  }),
};

const PLUGIN_SHAPES: Record<keyof Plugin, Shape> = {
  name: STRING,
  typeDefs: SHAPES.typeDefs,
  editSchema: FUNCTION,
  resolvers: either(oneOrMany(OBJECT), FUNCTION),
  typeHooks: listOf(shape('a name that starts with "__"', (name) => String(name).startsWith('__'))),
  middleware: OBJECT,
  directives: OBJECT,
  finishSchema: FUNCTION,
  printSchema: FUNCTION,
  defaultResolvers: either(oneOrMany(OBJECT), FUNCTION),
  afterTransform: FUNCTION,
  signToken: FUNCTION,
  onStart: FUNCTION,
  bodyDecoders: mapOf(FUNCTION),
  beforeExecute: FUNCTION,
  aroundExecute: FUNCTION,
  afterExecute: FUNCTION,
  onClose: FUNCTION,
  addedTypes: group({ scalars: OBJECT, context: mapOf(STRING), exports: FUNCTION }),
  context: FUNCTION,
  validationRules: listOf(FUNCTION),
  onFailedContext: FUNCTION,
  onOperation: FUNCTION,
};

export function checkOptionShapes(options: Options): void {
  checkShapes(options, SHAPES);
}

export function checkOptions(options: Options): void {
  checkOptionShapes(options);
  // An instance of a class may have state of its own beside its hooks.
  for (const plugin of options.plugins ?? []) {
    if (isPlainObject(plugin)) checkShapes(plugin, PLUGIN_SHAPES, `plugins.${plugin.name}.`);
  }
  const { persisted, cors } = options;
  if (persisted?.only && persisted.documents === undefined) {
    throw schemaError('"persisted.only" would refuse every request.', 'Add "persisted.documents".');
  }
  if (persisted?.only && persisted.automatic) {
    throw schemaError(
      '"persisted.automatic" lets any client add operations, which "persisted.only" forbids.',
      'Keep one.',
    );
  }
  const policy = new Cors(cors ?? false);
  if (policy.allowsAny && policy.credentials) {
    throw schemaError(
      '"cors.credentials" would let any site act as your users.',
      'List the origins in "cors.origin".',
    );
  }
}
