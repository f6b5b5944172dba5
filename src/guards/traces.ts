// A transform may keep only the name, the node or the resolver of a field, so parts are followed by all three.
import {
  getNamedType,
  isInputObjectType,
  isInterfaceType,
  isIntrospectionType,
  isObjectType,
  type ASTNode,
  type GraphQLArgument,
  type GraphQLInputField,
  type GraphQLNamedType,
  type GraphQLSchema,
} from 'graphql';
import type { Field } from '../graphql/fields.js';
import type { HandleArgs } from '../resolvers/middleware/inputs.js';
import { getOrCreate } from '../values/collections.js';
import type { Gate } from './gate.js';
import type { Guard } from './guard.js';

export type SchemaPart = GraphQLNamedType | Field | GraphQLInputField | GraphQLArgument;

/** What is known of one part of one schema, with the same part in the schemas before and after it. */
export class Trace {
  readonly part: SchemaPart;
  /** Undefined until its schema has been followed. */
  schema: GraphQLSchema | undefined;
  earlier: readonly Trace[] = [];
  readonly later: Trace[] = [];
  /** A transform has added it, or kept nothing of it but a name, so it may read anything. */
  isStranger = false;
  /** The type that has this field, and the one that it returns. */
  owner: Trace | undefined;
  returned: Trace | undefined;
  /** The interfaces of a type, or their fields of the same name. */
  inherited: readonly Trace[] = [];

  readonly guards = new Set<Guard>();
  readonly touched = new Set<Trace>();
  readonly dependencies = new Set<Trace>();
  readonly gates: Gate[] = [];
  /** Names the middleware and directive handlers around a field that nobody has declared a guard, or not one. */
  undeclared: readonly string[] = [];
  handleArgs: HandleArgs | undefined;

  constructor(part: SchemaPart) {
    this.part = part;
  }

  /** Itself, and all that it was made from. */
  get past(): Trace[] {
    return [this, ...this.earlier.flatMap(({ past }) => past)];
  }

  /** Itself, and all that has been made from it. */
  get future(): Trace[] {
    return [this, ...this.later.flatMap(({ future }) => future)];
  }
}

/** The parts of one schema, as they were when it was last seen. */
interface Index {
  readonly byName: Map<string, { readonly trace: Trace; readonly place: unknown; readonly resolve: unknown }>;
  /** By the place of a node, and by a resolver. */
  readonly byMark: Map<unknown, Trace[]>;
}

/** Follows types, fields, arguments and input fields from each schema of a build to the next. */
export class Traces {
  readonly #byPart = new Map<SchemaPart, Trace>();
  #last: Index | undefined;

  of(part: SchemaPart): Trace {
    return getOrCreate(this.#byPart, part, () => new Trace(part));
  }

  /** Links the parts of this schema to those of the one that was remembered last. */
  follow(schema: GraphQLSchema): void {
    for (const [part, name, owner] of partsOf(schema)) {
      const trace = this.of(part);
      if (!trace.schema && this.#last) link(trace, name, this.#last);
      trace.schema = schema;
      const type = owner ?? part;
      if (!isObjectType(type) && !isInterfaceType(type)) continue;
      const inherited = type
        .getInterfaces()
        .flatMap<SchemaPart>((parent) => (owner ? (parent.getFields()[part.name] ?? []) : parent));
      trace.inherited = [...new Set([...trace.inherited, ...inherited.map((other) => this.of(other))])];
      if (!owner) continue;
      trace.owner = this.of(owner);
      trace.returned = this.of(getNamedType((part as Field).type));
    }
  }

  remember(schema: GraphQLSchema): void {
    const { byName, byMark } = (this.#last = { byName: new Map(), byMark: new Map() } as Index);
    for (const [part, name] of partsOf(schema)) {
      const [trace, place, { resolve }] = [this.of(part), placeOf(part.astNode), part as Field];
      byName.set(name, { trace, place, resolve });
      for (const mark of [place, resolve]) if (mark) getOrCreate(byMark, mark, (): Trace[] => []).push(trace);
    }
  }

  /** For a copy of the last schema under the same names, such as an audience's. */
  adopt(copy: GraphQLSchema): void {
    for (const [part, name] of partsOf(copy))
      this.#byPart.set(part, this.#last?.byName.get(name)?.trace ?? this.of(part));
  }
}

function link(trace: Trace, name: string, { byName, byMark }: Index): void {
  const { part } = trace;
  const [named, place, { resolve }] = [byName.get(name), placeOf(part.astNode), part as Field];
  // A plugin may have given one node to several types, and a user one resolver to several fields.
  const byPlace = named && named.place === place ? (place ? [named.trace] : []) : (byMark.get(place) ?? []);
  const byResolver = byMark.get(resolve)?.length === 1 ? byMark.get(resolve)! : [];
  trace.earlier = [...new Set([...(named ? [named.trace] : []), ...byPlace, ...byResolver])];
  const isKnown =
    byPlace.length + byResolver.length > 0 || (named !== undefined && named.resolve === resolve);
  trace.isStranger = !isKnown || trace.earlier.some(({ isStranger }) => isStranger);
  for (const earlier of trace.earlier) earlier.later.push(trace);
}

/** Renaming copies a node, but keeps its `loc`. */
export function placeOf(node: ASTNode | null | undefined): unknown {
  return node?.loc ?? node ?? undefined;
}

/** Each with its coordinate, and an output field with its type. */
function* partsOf(schema: GraphQLSchema): Generator<[SchemaPart, string, GraphQLNamedType?]> {
  for (const type of Object.values(schema.getTypeMap())) {
    if (isIntrospectionType(type)) continue;
    yield [type, type.name];
    if (isInputObjectType(type))
      for (const field of Object.values(type.getFields())) yield [field, `${type.name}.${field.name}`];
    if (!isObjectType(type) && !isInterfaceType(type)) continue;
    for (const field of Object.values(type.getFields())) {
      yield [field, `${type.name}.${field.name}`, type];
      for (const argument of field.args) yield [argument, `${type.name}.${field.name}(${argument.name}:)`];
    }
  }
}
