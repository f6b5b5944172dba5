import {
  defaultTypeResolver,
  GraphQLError,
  isObjectType,
  type GraphQLResolveInfo,
  type GraphQLTypeResolver,
} from 'graphql';
import { inspect } from '../../graphql/inspect.js';
import { isThenable } from '../../values/guards.js';
import { Pending, resume } from './pending.js';
import type { AbstractPlan, ObjectPlan, Path } from './plan.js';
import type { Run } from './run.js';
import { GRAPHQL, TICKS } from '../../graphql/version.js';

export function completeObject(
  run: Run,
  plan: ObjectPlan,
  value: unknown,
  path: Path,
  info: GraphQLResolveInfo | undefined,
): unknown {
  return plan.type.isTypeOf ? completeChecked(run, plan, value, path, info) : plan.execute(run, value, path);
}

function completeChecked(
  run: Run,
  plan: ObjectPlan,
  value: unknown,
  path: Path,
  info: GraphQLResolveInfo | undefined,
): unknown {
  const { type } = plan;
  return andResume(run, type.isTypeOf!(value, run.context, info!), (isOfType) => {
    if (isOfType) return plan.execute(run, value, path);
    throw new GraphQLError(`Expected value of type "${type.name}" but got: ${inspect(value)}.`, {
      nodes: info!.fieldNodes,
    });
  });
}

export function completeAbstract(
  run: Run,
  plan: AbstractPlan,
  value: unknown,
  path: Path,
  info: GraphQLResolveInfo,
): unknown {
  return completeNamed(
    run,
    plan,
    typeResolverOf(run, plan)(value, run.context, info, plan.type),
    value,
    path,
    info,
  );
}

export function typeResolverOf(run: Run, { type }: AbstractPlan): GraphQLTypeResolver<unknown, unknown> {
  return type.resolveType ?? run.inputs.typeResolver ?? defaultTypeResolver;
}

/** Goes on from the `answer` of `resolveType`. */
export function completeNamed(
  run: Run,
  plan: AbstractPlan,
  answer: unknown,
  value: unknown,
  path: Path,
  info: GraphQLResolveInfo,
): unknown {
  return andResume(run, answer, (name) => {
    const object = plan.objects.get(name);
    if (!object) throw badTypeName(plan, name, value, info);
    return completeObject(run, object, value, path, info);
  });
}

function andResume(run: Run, answer: unknown, next: (answer: unknown) => unknown): unknown {
  return isThenable(answer) ? resume(run, new Pending(run), answer, next, 0, TICKS.link) : next(answer);
}

/** The words are graphql's, since the two paths must not be told apart. */
function badTypeName(
  { type }: AbstractPlan,
  name: unknown,
  value: unknown,
  info: GraphQLResolveInfo,
): GraphQLError {
  const located = (message: string): GraphQLError => new GraphQLError(message, { nodes: info.fieldNodes });
  const subject = `Abstract type "${type.name}"`;
  const demand = `${subject} must resolve to an Object type at runtime for field "${info.parentType.name}.${info.fieldName}"`;
  if (name === null || name === undefined) {
    return located(
      `${demand}. Either the "${type.name}" type should provide a "resolveType" function or each possible type should provide an "isTypeOf" function.`,
    );
  }
  if (GRAPHQL.explainsTypeObjects && isObjectType(name)) {
    return new GraphQLError(
      'Support for returning GraphQLObjectType from resolveType was removed in graphql-js@16.0.0 please return type name instead.',
    );
  }
  if (typeof name !== 'string') {
    const ending = !GRAPHQL.explainsTypeObjects ? ', which is not a valid Object type name.' : '.';
    return new GraphQLError(`${demand} with value ${inspect(value)}, received "${inspect(name)}"${ending}`);
  }
  const found = info.schema.getType(name);
  if (!found)
    return located(`${subject} was resolved to a type "${name}" that does not exist inside the schema.`);
  if (!isObjectType(found)) return located(`${subject} was resolved to a non-object type "${name}".`);
  return located(`Runtime Object type "${name}" is not a possible type for "${type.name}".`);
}
