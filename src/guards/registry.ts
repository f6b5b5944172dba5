import { isAbstractType, type GraphQLObjectType, type GraphQLSchema } from 'graphql';
import type { Field } from '../graphql/fields.js';
import { demandCaller } from './demands.js';
import { Enforcer } from './enforce.js';
import type { Guard } from './guard.js';
import { guardsOn, judgesOf, touchedBy } from './lookup.js';
import { Traces, type SchemaPart } from './traces.js';

/** All that an answer with this part in it depends on. */
export interface Reach {
  /** Those of the part, of its type, of all that it may return and of all that it touches. */
  readonly guards: readonly Guard[];
  /** The types that it touches, under every name that they have had. */
  readonly types: readonly string[];
  /** The field as it is in each schema of the build, the last first. */
  readonly versions: readonly { schema: GraphQLSchema; owner: GraphQLObjectType; field: Field }[];
  /** A transform has added it or made it anew in a project that has guards, so it may read anything. */
  readonly isUntraced: boolean;
}

/** Who may use what, for one build. A part may be of any of its schemas, before or after a transform. */
export interface Guards {
  /** Guards a type or a field. On an interface or its field, it holds for every implementer. */
  add(part: SchemaPart, guard: Guard): void;
  /**
   * Says that a part reads or changes what its own type does not show, as a filter does. A field or type that
   * touches a type demands its `allowsCaller`. For an argument or input field that is left to you: use `demand`.
   */
  touches(part: SchemaPart, target: SchemaPart): void;
  /** Like `touches`, but only for a cache: nothing is demanded or hidden. */
  dependsOn(part: SchemaPart, type: SchemaPart): void;
  /** With those of its interfaces, but for a field not those of its type. */
  on(part: SchemaPart): Guard[];
  /** Throws the refusal, unless every `allowsCaller` passes. */
  demand(guards: Iterable<Guard>, context: unknown): void;
  reachOf(part: SchemaPart): Reach;
  /** Names the middleware and directive handlers around a field that may be guards, but are not declared so. */
  undeclaredOn(field: Field): string[];
  /** Wraps, in place, whatever is guarded and not wrapped yet. graphfold does so after each hook and transform. */
  enforce(schema: GraphQLSchema): void;
}

export class GuardRegistry implements Guards {
  readonly traces = new Traces();
  readonly all = new Set<Guard>();
  readonly demand = demandCaller;
  readonly #enforcer = new Enforcer(this.traces);

  add(part: SchemaPart, guard: Guard): void {
    this.all.add(guard);
    this.traces.of(part).guards.add(guard);
  }

  touches(part: SchemaPart, target: SchemaPart): void {
    this.traces.of(part).touched.add(this.traces.of(target));
  }

  dependsOn(part: SchemaPart, type: SchemaPart): void {
    this.traces.of(part).dependencies.add(this.traces.of(type));
  }

  on(part: SchemaPart): Guard[] {
    return [...new Set(this.traces.of(part).future.flatMap(guardsOn))];
  }

  reachOf(part: SchemaPart): Reach {
    const trace = this.traces.of(part);
    const returned = trace.past.flatMap(({ returned: type, schema }) => {
      const members = isAbstractType(type?.part) ? schema!.getPossibleTypes(type.part) : [];
      return [...(type ? [type] : []), ...members.map((member) => this.traces.of(member))];
    });
    const touched = touchedBy(trace).flatMap(({ future }) => future);
    // What a wrapper such as a connection touches is in the result, where a cache finds it record by record.
    const named = trace.past
      .flatMap((earlier) => [...earlier.touched, ...earlier.dependencies])
      .flatMap(({ future }) => future);
    return {
      guards: [...new Set([trace, ...returned, ...touched, ...named].flatMap(judgesOf))],
      types: [...new Set(named.filter(({ owner }) => !owner).map(({ part: type }) => type.name))],
      versions: trace.past.flatMap(({ schema, owner, part: field }) =>
        owner ? { schema: schema!, owner: owner.part as GraphQLObjectType, field: field as Field } : [],
      ),
      isUntraced: trace.isStranger && [...this.all].some(({ isQuota }) => !isQuota),
    };
  }

  undeclaredOn(field: Field): string[] {
    return [
      ...new Set(
        this.traces.of(field).future.flatMap(({ past }) => past.flatMap(({ undeclared }) => undeclared)),
      ),
    ];
  }

  /** Whether the part compares a field that is hidden, of a type that is not. */
  readsHidden(part: object, hidden: ReadonlySet<object>): boolean {
    return touchedBy(this.traces.of(part as SchemaPart))
      .flatMap(({ future }) => future)
      .some((target) => target.owner && hidden.has(target.part) && !hidden.has(target.owner.part));
  }

  enforce(schema: GraphQLSchema): void {
    this.traces.follow(schema);
    if (this.all.size > 0) this.#enforcer.enforce(schema);
    this.traces.remember(schema);
  }
}
