import { GraphQLError, locatedError, responsePathAsArray } from 'graphql';
import { isRecord } from '../../values/guards.js';
import type { FieldPlan, Path } from './plan.js';

const NO_EXTENSIONS = Object.freeze({});
const places = new WeakMap<FieldPlan, GraphQLError>();

/** What the formatter reads of `locatedError`'s result, without capturing one stack and printing another. */
class LocatedError {
  readonly message: string;
  readonly originalError: Error;
  readonly extensions: unknown;
  readonly path: readonly (string | number)[];
  readonly nodes: GraphQLError['nodes'];
  readonly source: GraphQLError['source'];
  readonly locations: GraphQLError['locations'];

  constructor(error: Error, path: Path, { nodes, source, locations }: GraphQLError) {
    const { extensions } = error as Partial<GraphQLError>;
    this.message = String(error.message);
    this.originalError = error;
    this.extensions = isRecord(extensions) ? extensions : NO_EXTENSIONS;
    this.path = responsePathAsArray(path);
    this.nodes = nodes;
    this.source = source;
    this.locations = locations?.map((location) => ({ ...location }));
  }
}
Object.setPrototypeOf(LocatedError.prototype, GraphQLError.prototype);

/** Only for an endpoint, where nobody but the formatter sees the result. */
export function locateQuickly(thrown: unknown, field: FieldPlan, path: Path): GraphQLError {
  const own = thrown as Partial<GraphQLError>;
  if (
    !(thrown instanceof Error) ||
    typeof own.message !== 'string' ||
    (own.path ?? own.nodes ?? own.source ?? own.positions) !== undefined
  )
    return locatedError(thrown, field.nodes, responsePathAsArray(path));
  let place = places.get(field);
  if (!place) places.set(field, (place = new GraphQLError('', { nodes: field.nodes })));
  return new LocatedError(thrown, path, place) as unknown as GraphQLError;
}
