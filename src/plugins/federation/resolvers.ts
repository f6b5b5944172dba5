import {
  defaultTypeResolver,
  GraphQLError,
  isInterfaceType,
  type GraphQLNamedType,
  type GraphQLResolveInfo,
  type GraphQLSchema,
} from 'graphql';
import type { Problems, SyntaxTree } from '../../index.js';
import { andThen, attempt, getOrCreate, isRecord, visibleTree, type MaybePromise } from '../../plugin.js';
import { asWritten } from './additions.js';
import { EntityView } from './entity-view.js';
import { Vocabulary } from './vocabulary.js';

export const REFERENCE_HOOK = '__resolveReference';

type ResolveReference = (reference: unknown, context: unknown, info: GraphQLResolveInfo) => unknown;

/** There is no type if the lookup gave nothing, or an error. */
interface Found {
  readonly entity: unknown;
  readonly typeName?: string | undefined;
}

function referenceHookOf(type: GraphQLNamedType): ResolveReference | undefined {
  return (type.extensions.hooks as Record<string, ResolveReference> | undefined)?.[REFERENCE_HOOK];
}

export function subgraphResolvers(tree: SyntaxTree): object {
  const published = new WeakMap<GraphQLSchema, string>();
  // An audience is told only of what it may see.
  const sdlFor = (schema: GraphQLSchema): string => String(asWritten(visibleTree(tree, schema)));
  const _service = (
    _root: unknown,
    _args: unknown,
    _context: unknown,
    { schema }: GraphQLResolveInfo,
  ): object => ({
    sdl: getOrCreate(published, schema, () => sdlFor(schema)),
  });
  const query = tree.rootName('query') ?? 'Query';
  if (!tree.find('_Entity')) return { [query]: { _service } };

  const entities = new Entities(tree);
  return {
    [query]: {
      _service,
      _entities: (
        _root: unknown,
        { representations }: { representations: unknown[] },
        context: unknown,
        info: GraphQLResolveInfo,
      ) => representations.map((reference) => entities.resolve(reference, context, info)),
    },
    _Entity: {
      __resolveType: (entity: unknown, _context: unknown, info: GraphQLResolveInfo) =>
        entities.typeOf(entity, info),
    },
  };
}

/** A hook on a type that no other subgraph can ask for would never run. */
export function checkReferenceHooks(schema: GraphQLSchema, problems: Problems): void {
  const vocabulary = Vocabulary.of(schema);
  for (const type of Object.values(schema.getTypeMap())) {
    if (!referenceHookOf(type) || vocabulary.resolvableKeysOf(type.astNode).length > 0) continue;
    const keys = vocabulary.usesOf('@key', type.astNode);
    if (keys.length > 0) {
      problems.warn(
        `${type.name}.${REFERENCE_HOOK} never runs, since each @key of ${type.name} has resolvable: false.`,
        keys,
        'Make a key resolvable, or remove the resolver.',
      );
    } else {
      problems.error(
        `${type.name} has ${REFERENCE_HOOK}, but no resolvable @key.`,
        [type.astNode],
        'Add a @key, or remove the resolver.',
      );
    }
  }
}

class Entities {
  readonly #tree: SyntaxTree;
  readonly #views = new WeakMap<GraphQLSchema, EntityView>();
  /** The types found for the records of one `_entities` field. Records are the user's, so they are not marked. */
  readonly #found = new WeakMap<object, Map<unknown, string[]>>();

  constructor(tree: SyntaxTree) {
    this.#tree = tree;
  }

  /** A failure is returned, so that it costs only its own place in the list. */
  resolve(given: unknown, context: unknown, info: GraphQLResolveInfo): MaybePromise<unknown> {
    const findAndNote = (): MaybePromise<unknown> =>
      andThen(this.#find(given, context, info), ({ entity, typeName }) =>
        typeName === undefined ? entity : this.#note(entity, typeName, info),
      );
    return attempt(findAndNote, (error) => (error instanceof Error ? error : new Error(String(error))));
  }

  #find(given: unknown, context: unknown, info: GraphQLResolveInfo): MaybePromise<Found> {
    const view = getOrCreate(this.#views, info.schema, () => new EntityView(this.#tree, info.schema));
    const type = this.#typeNamedBy(given, view, info.schema);
    const reference = view.withoutHidden(given, type.name);
    const hook = referenceHookOf(type);
    return andThen(hook ? hook(reference, context, info) : reference, (entity): MaybePromise<Found> => {
      if (entity === null || entity === undefined || entity instanceof Error) return { entity };
      if (!isInterfaceType(type)) return { entity, typeName: type.name };
      return andThen((type.resolveType ?? defaultTypeResolver)(entity, context, info, type), (typeName) => {
        const member = hook
          ? undefined
          : info.schema.getPossibleTypes(type).find(({ name }) => name === typeName);
        // Nothing has been looked up yet, so the member is asked as if the router had named it.
        return member && referenceHookOf(member)
          ? this.#find({ ...(reference as object), __typename: typeName }, context, info)
          : { entity, typeName: typeName ?? type.name };
      });
    });
  }

  /** One record may stand for several types. They are asked for in the order in which they were found. */
  typeOf(entity: unknown, { path }: GraphQLResolveInfo): string | undefined {
    return this.#found.get(path)?.get(entity)?.shift();
  }

  #note(entity: unknown, typeName: string, { path }: GraphQLResolveInfo): unknown {
    getOrCreate(
      getOrCreate(this.#found, path, () => new Map<unknown, string[]>()),
      entity,
      (): string[] => [],
    ).push(typeName);
    return entity;
  }

  #typeNamedBy(reference: unknown, view: EntityView, schema: GraphQLSchema): GraphQLNamedType {
    const name = isRecord(reference) ? reference.__typename : undefined;
    const keys = view.keys.get(name);
    const type = keys && schema.getType(name as string);
    if (!keys || !type)
      throw badReference('A representation needs the __typename of an entity that this subgraph resolves.');
    if (!keys.some((key) => key.every((field) => Object.hasOwn(reference as object, field)))) {
      throw badReference(`A representation of ${type.name} needs all the fields of one of its keys.`);
    }
    return type;
  }
}

function badReference(message: string): GraphQLError {
  return new GraphQLError(message, { extensions: { code: 'BAD_USER_INPUT' } });
}
