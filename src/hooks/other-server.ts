import {
  defaultFieldResolver,
  GraphQLError,
  isAbstractType,
  type GraphQLResolveInfo,
  type GraphQLSchema,
} from 'graphql';
import { fieldsOf, objectTypesOf, wrapRootFields } from '../graphql/fields.js';
import type { FieldResolver } from '../graphql/types.js';
import { isAsyncIterable, isObject } from '../values/guards.js';
import { andThen } from '../values/promises.js';
import type { Plugin } from './plugin.js';
import { AddressedEvent, eventsFor } from './visit-events.js';
import { Visit } from './visit.js';

/** For another server, which knows no plugins: the first root field extends a context that has a `req`. */
export function bindContextHooks(schema: GraphQLSchema, all: readonly Plugin[], onShared: () => void): void {
  const plugins = all.filter((plugin) => plugin.context !== undefined);
  if (plugins.length > 0) new ContextBinding(schema, plugins, onShared).bind();
}

class ContextBinding {
  readonly #schema: GraphQLSchema;
  readonly #plugins: readonly Plugin[];
  readonly #onShared: () => void;
  /** By the server's context object. */
  readonly #latest = new WeakMap<object, Visit>();
  /** By the coerced variables, the one object that is new for every execution in every server. */
  readonly #executions = new WeakMap<object, Visit>();
  #hasSeenReuse = false;
  #hasSeenSharing = false;

  constructor(schema: GraphQLSchema, plugins: readonly Plugin[], onShared: () => void) {
    this.#onShared = onShared;
    this.#schema = schema;
    this.#plugins = plugins;
  }

  bind(): void {
    const schema = this.#schema;
    const subscription = schema.getSubscriptionType();
    for (const type of objectTypesOf(schema)) {
      const { isTypeOf } = type;
      if (isTypeOf) type.isTypeOf = (value, context, info) => isTypeOf(value, this.#own(context, info), info);
      for (const field of fieldsOf(type)) {
        if (type === subscription) field.resolve = this.#aroundEvent(field.resolve ?? defaultFieldResolver);
        else if (field.resolve) field.resolve = this.#aroundField(field.resolve);
      }
    }
    for (const type of Object.values(schema.getTypeMap()).filter(isAbstractType)) {
      const { resolveType } = type;
      if (resolveType)
        type.resolveType = (value, context, info, self) =>
          resolveType(value, this.#own(context, info), info, self);
    }
    wrapRootFields(schema, (resolve) => (parent, args, context, info) => {
      if (!isObject(context)) return resolve(parent, args, context, info);
      const visit = this.#running(context, info) ?? this.#begin(context, info);
      const result = andThen(visit.ready(), () => resolve(parent, args, visit.context, info));
      if (info.parentType !== info.schema.getSubscriptionType()) return result;
      return andThen(result, (stream) => (isAsyncIterable(stream) ? eventsFor(visit, stream) : stream));
    });
  }

  #running(context: unknown, info: GraphQLResolveInfo | undefined): Visit | undefined {
    const visit = info && this.#executions.get(info.variableValues);
    return visit && (visit.given === context || visit.context === context) ? visit : undefined;
  }

  #own(context: unknown, info: GraphQLResolveInfo): unknown {
    return this.#hasSeenReuse ? (this.#running(context, info)?.context ?? context) : context;
  }

  #begin(context: Record<string, unknown>, info: GraphQLResolveInfo): Visit {
    let visit = this.#latest.get(context);
    if (!visit || visit.context !== context || !visit.isCurrent || visit.hasExpired) {
      if (visit) this.#noteReuse(!visit.isCurrent);
      visit?.leave();
      visit = new Visit(context, this.#plugins, visit !== undefined);
      this.#latest.set(context, visit);
    }
    this.#executions.set(info.variableValues, visit);
    return visit;
  }

  /** A parent's method gets the context too. Its field is wrapped only now, as that displaces a server's `fieldResolver`. */
  #noteReuse(isAnotherRequest: boolean): void {
    this.#hasSeenReuse = true;
    if (!isAnotherRequest || this.#hasSeenSharing) return;
    this.#hasSeenSharing = true;
    this.#onShared();
    const resolve = this.#aroundField(defaultFieldResolver);
    for (const field of objectTypesOf(this.#schema).flatMap(fieldsOf)) field.resolve ??= resolve;
  }

  #aroundField(resolve: FieldResolver): FieldResolver {
    return (parent, args, context, info) =>
      this.#hasSeenReuse
        ? resolve(parent, args, this.#own(context, info), withPayload(info))
        : resolve(parent, args, context, info);
  }

  #aroundEvent(resolve: FieldResolver): FieldResolver {
    const inner = this.#aroundField(resolve);
    return (parent, args, context, info) => {
      if (info.path.prev || !isObject(context)) return inner(parent, args, context, info);
      const event = parent instanceof AddressedEvent ? parent : undefined;
      const visit = event?.visit ?? this.#latest.get(context);
      if (visit?.hasExpired)
        throw new GraphQLError('The credentials have expired.', { extensions: { code: 'UNAUTHENTICATED' } });
      if (visit && !event && visit.context !== context)
        throw new Error('Requests share this context object, so the subscriber of the event is not known.');
      if (visit) this.#executions.set(info.variableValues, visit);
      if (event) this.#hasSeenReuse = true;
      return inner(event ? event.payload : parent, args, context, info);
    };
  }
}

function withPayload(info: GraphQLResolveInfo): GraphQLResolveInfo {
  return info?.rootValue instanceof AddressedEvent ? { ...info, rootValue: info.rootValue.payload } : info;
}
