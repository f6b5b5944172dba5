import { refusal } from '../diagnostics/schema-error.js';
import { Cors } from '../http/cors.js';
import { DEFAULT_LIMITS } from '../operation/limits/limits.js';
import {
  BOOLEAN,
  checkShapes,
  COUNT,
  either,
  FUNCTION,
  group,
  listOf,
  LOCATION,
  OBJECT,
  oneOrMany,
  shape,
  type Shape,
} from '../options/shapes.js';
import { isDocument } from '../sdl/parse.js';
import { isRecord } from '../values/guards.js';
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
  schema: oneOrMany(LOCATION),
  typeDefs: oneOrMany(
    shape('SDL text or a document', (value) => typeof value === 'string' || isDocument(value)),
  ),
  resolvers: oneOrMany(either(LOCATION, OBJECT)),
  rootValue: either(OBJECT, FUNCTION),
  fieldResolver: FUNCTION,
  commentDescriptions: BOOLEAN,
  transform: FUNCTION,
  context: FUNCTION,
  introspection: either(BOOLEAN, FUNCTION),
  validationRules: either(listOf(FUNCTION), FUNCTION),
  maskErrors: BOOLEAN,
  formatError: FUNCTION,
  onError: FUNCTION,
  batching: BOOLEAN,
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

export function checkOptions(options: Options): void {
  checkShapes(options, SHAPES);
  const { persisted, cors } = options;
  if (persisted?.only && persisted.documents === undefined) {
    throw refusal('"persisted.only" would refuse every request.', 'Add "persisted.documents".');
  }
  if (persisted?.only && persisted.automatic) {
    throw refusal(
      '"persisted.automatic" lets any client add operations, which "persisted.only" forbids.',
      'Keep one.',
    );
  }
  const policy = new Cors(cors ?? false);
  if (policy.allowsAny && policy.credentials) {
    throw refusal(
      '"cors.credentials" would let any site act as your users.',
      'List the origins in "cors.origin".',
    );
  }
}
