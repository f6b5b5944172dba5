import type { FieldResolver } from '../graphql/types.js';
import { aroundSubscribe, compose } from '../resolvers/middleware/compose.js';
import type { HandleArgs } from '../resolvers/middleware/inputs.js';
import type { Middleware } from '../resolvers/types.js';
import { isRecord } from '../values/guards.js';
import { andThen } from '../values/promises.js';
import { demandCaller, demandVerdict } from './demands.js';
import type { Guard } from './guard.js';
import { Passes, type Call } from './passes.js';

export type Step = 'resolve' | 'subscribe';

/**
 * Runs all the guards of one field before its `resolve` or `subscribe`. A transformed field has an outer gate, so
 * that a cache cannot bypass them, and keeps its inner one for a transform that delegates. Both check the caller,
 * but only one of them judges each call.
 */
export class Gate {
  readonly resolve: FieldResolver;
  readonly step: Step;
  readonly #next: FieldResolver;
  readonly #inner: readonly Gate[];
  readonly #handleArgs: HandleArgs | undefined;
  #forCaller: readonly Guard[] = [];
  #forCall: readonly Guard[] = [];
  #judgeAll: FieldResolver;
  /** What outer gates have let through to this one. Undefined if there are none. */
  #passes: Passes | undefined;
  /** The context under which each delegated result was first seen. */
  readonly #fetchedFor = new WeakMap<object, unknown>();

  constructor(step: Step, next: FieldResolver, inner: readonly Gate[], handleArgs: HandleArgs | undefined) {
    this.step = step;
    this.#judgeAll = this.#next = next;
    this.#inner = inner.filter((gate) => gate.#forCall.length > 0);
    this.#handleArgs = handleArgs;
    for (const gate of this.#inner) gate.#passes ??= new Passes();
    this.resolve = (parent, args, context, info) => {
      demandCaller(this.#forCaller, context);
      return this.#passes || this.#inner.length > 0
        ? this.#judgeOnce([parent, args, context, info])
        : this.#judgeAll(parent, args, context, info);
    };
  }

  enforces(forCaller: readonly Guard[], forCall: readonly Guard[]): boolean {
    return (
      forCaller.every((guard) => this.#forCaller.includes(guard)) &&
      forCall.every((guard) => this.#forCall.includes(guard))
    );
  }

  setGuards(forCaller: readonly Guard[], forCall: readonly Guard[]): void {
    this.#forCaller = forCaller;
    this.#forCall = forCall.toSorted((a, b) => Number(b.isQuota ?? false) - Number(a.isQuota ?? false));
    this.#judgeAll = this.#behind(this.#forCall, this.#next);
  }

  #judgeOnce(call: Call): unknown {
    const inside = this.#askedInside(call);
    const outside = this.#passes?.take(call) ?? [];
    const passed = this.#forCall.filter((guard) => !inside.includes(guard));
    const due = passed.filter((guard) => !outside.includes(guard));
    const next: FieldResolver = (...allowed) =>
      this.#inner.reduce(
        (work, gate) => () => gate.#passes!.during(passed, allowed, work),
        () => this.#next(...allowed),
      )();
    return this.#behind(due, next)(...call);
  }

  /** A delegated result has only the fields that were selected. The inner gate has judged the whole record. */
  #askedInside([parent, , context, info]: Call): Guard[] {
    const isEvent =
      this.step === 'resolve' && !info?.path.prev && info?.parentType === info?.schema.getSubscriptionType();
    if (this.#inner.length === 0 || !info || !(isEvent || isDelegated(parent))) return [];
    const isOwn = isEvent || this.#isFetchedFor(parent as object, context);
    const judges = this.#inner.filter((gate) => isOwn && gate.#passes!.wasDelegated(context));
    // Its refusal must stand, whatever a cache would answer.
    const answer = isEvent ? parent : (parent as Record<string, unknown>)[info.path.key];
    if (judges.length > 0 && answer instanceof Error) throw answer;
    return this.#inner.flatMap((gate) =>
      gate.#forCall.filter(({ isQuota }) => isQuota || judges.includes(gate)),
    );
  }

  /** False for a result that a cache has kept from another request. */
  #isFetchedFor(result: object, context: unknown): boolean {
    if (!this.#fetchedFor.has(result)) this.#fetchedFor.set(result, context);
    return this.#fetchedFor.get(result) === context;
  }

  #behind(guards: readonly Guard[], next: FieldResolver): FieldResolver {
    if (guards.length === 0) return next;
    // The handlers' results can be shared with the resolver only if nothing in between may change the arguments.
    const isLast = this.#inner.length === 0 && !guards.some(({ around }) => around);
    const chain = guards.map((guard) => middlewareOf(guard, this.#handleArgs, isLast ? undefined : this));
    return (this.step === 'subscribe' ? aroundSubscribe : compose)(chain, next);
  }
}

/** A guard's checks of one call. */
export function middlewareOf(guard: Guard, handleArgs?: HandleArgs, asker?: object): Middleware {
  const goOn: Middleware = guard.around ?? ((resolve) => resolve());
  if (!guard.allowsCall) return goOn;
  return (resolve, parent, args, context, info) => {
    const handledArgs = (): ReturnType<HandleArgs> => handleArgs?.(args, context, info, asker) ?? args;
    return andThen(guard.allowsCall!({ parent, args, context, info, handledArgs }), (verdict) => {
      demandVerdict(verdict);
      return goOn(resolve, parent, args, context, info);
    });
  };
}

/** Whether it is an object that graphql-tools' delegation has fetched, together with its fields. */
function isDelegated(parent: unknown): boolean {
  return (
    isRecord(parent) &&
    Object.getOwnPropertySymbols(parent).some(({ description }) => description === 'subschemaErrors')
  );
}
