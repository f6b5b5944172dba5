import {
  defaultFieldResolver,
  defaultTypeResolver,
  isAbstractType,
  print,
  type GraphQLAbstractType,
  type GraphQLNamedType,
  type GraphQLSchema,
} from 'graphql';
import { fieldsOf, objectTypesOf, type Field } from '../graphql/fields.js';
import { andThen } from '../values/promises.js';
import { isAssumed } from './assumed.js';
import { demandCaller } from './demands.js';
import { Gate, type Step } from './gate.js';
import type { Guard } from './guard.js';
import { guardsOn, judgesOf, touchedBy } from './lookup.js';
import type { Traces } from './traces.js';

type Hook = (value: unknown, context: unknown, info: unknown) => unknown;

/** Wraps every way to a guarded field, or to a value of a guarded type. */
export class Enforcer {
  readonly #traces: Traces;
  /** Each function that was made here, with its gate or with what it checks. */
  readonly #made = new Map<unknown, Gate | readonly Guard[]>();

  constructor(traces: Traces) {
    this.#traces = traces;
  }

  /** Leaves the earlier wrappers where they are, since a transform may delegate to them. */
  enforce(schema: GraphQLSchema): void {
    for (const type of Object.values(schema.getTypeMap())) {
      if (isAbstractType(type)) this.#guardPossibleTypes(type, schema);
      this.#guardHooks(type);
    }
    for (const type of objectTypesOf(schema)) {
      const isSubscription = type === schema.getSubscriptionType();
      for (const field of fieldsOf(type)) {
        this.#guardField(field, 'resolve', !isSubscription);
        if (isSubscription) this.#guardField(field, 'subscribe', true);
      }
    }
  }

  #guardField(field: Field, step: Step, hasQuotas: boolean): void {
    const trace = this.#traces.of(field);
    const { past } = trace;
    const own = judgesOf(trace).filter((guard) => !isAssumed(guard));
    // Asking only for `__typename` must not run a resolver, least of all a mutation, that returns a guarded type.
    const returned = past.flatMap(({ returned: type }) => (type ? guardsOn(type) : []));
    const touched = touchedBy(trace).flatMap(({ future }) => future.flatMap(judgesOf));
    const forCaller = callerChecksIn([...own, ...returned.filter((guard) => !isAssumed(guard)), ...touched]);
    const forCall = own
      .filter(
        (guard) =>
          (guard.allowsCall ?? guard.around) &&
          (hasQuotas || !guard.isQuota) &&
          guard.fits?.(field) !== false,
      )
      .filter((guard, index, all) => all.findIndex((other) => isSameCheck(guard, other)) === index);
    if (forCaller.length + forCall.length === 0) return;

    const top = this.#made.get(field[step]);
    if (top instanceof Gate && top.enforces(forCaller, forCall)) return;
    if (top instanceof Gate && trace.gates.includes(top)) return top.setGuards(forCaller, forCall);
    const inner = past.flatMap(({ gates }) => gates.filter((gate) => gate.step === step));
    const handleArgs = past.find((earlier) => earlier.handleArgs)?.handleArgs;
    const gate = new Gate(step, field[step] ?? defaultFieldResolver, inner, handleArgs);
    gate.setGuards(forCaller, forCall);
    trace.gates.push(gate);
    this.#made.set((field[step] = gate.resolve), gate);
  }

  #guardPossibleTypes(type: GraphQLAbstractType, schema: GraphQLSchema): void {
    const byName = new Map(
      schema.getPossibleTypes(type).map((member) => [member.name, this.#checksOf(member)]),
    );
    if ([...byName.values()].every((guards) => guards.length === 0)) return;
    // Even a guard is wrapped again, since it knows the members by the names that they had.
    const resolveType = type.resolveType ?? defaultTypeResolver;
    type.resolveType = (value, context, info, abstractType) =>
      andThen(resolveType(value, context, info, abstractType), (name) => {
        demandCaller(byName.get(name!) ?? [], context);
        return name;
      }) as Promise<string | undefined> | string | undefined;
  }

  /** Hooks such as `__resolveReference` look a record up without passing through any field. */
  #guardHooks(type: GraphQLNamedType): void {
    const hooks = type.extensions.hooks as Record<string, Hook> | undefined;
    const guards = hooks ? this.#checksOf(type) : [];
    for (const [name, hook] of guards.length > 0 ? Object.entries(hooks!) : []) {
      const checked = this.#made.get(hook);
      if (Array.isArray(checked) && guards.every((guard) => checked.includes(guard))) continue;
      hooks![name] = (value, context, info) => {
        demandCaller(guards, context);
        return hook(value, context, info);
      };
      this.#made.set(hooks![name], guards);
    }
  }

  #checksOf(type: GraphQLNamedType): Guard[] {
    return callerChecksIn(guardsOn(this.#traces.of(type)).filter((guard) => !isAssumed(guard)));
  }
}

function callerChecksIn(guards: readonly Guard[]): Guard[] {
  return [...new Set(guards)].filter((guard) => guard.allowsCaller !== undefined);
}

/** A field may repeat the guard of its interface, which is still asked only once. */
function isSameCheck(a: Guard, b: Guard): boolean {
  if (a.fingerprint === undefined || a.fingerprint !== b.fingerprint) return a === b;
  if (a.node && b.node && print(a.node) === print(b.node)) return true;
  return a.allowsCall === b.allowsCall && a.around === b.around;
}
