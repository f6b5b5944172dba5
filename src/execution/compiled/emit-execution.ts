import { handleStrayPromises } from '../../errors/stray-promises.js';
import { Code, quote } from './code.js';
import { abandonObject, asError, completeMember, completePosition, watch } from './complete.js';
import { emitArguments } from './emit-arguments.js';
import { LeafEmitter } from './emit-leaves.js';
import { pauseList } from './paused-list.js';
import { Join, joinList, Pending } from './pending.js';
import {
  depthOf,
  isTypename,
  type FieldPlan,
  type ListPlan,
  type ObjectPlan,
  type Plan,
  type ValuePlan,
} from './plan.js';
import { TICKS } from '../../graphql/version.js';
import { completeNamed, completeObject, typeResolverOf } from './complete-object.js';
import { NO_MEMBERS } from './walk.js';

/**
 * Generates a function for each object and list of the plan, and puts it there. Returns the length of the source.
 * `hasBareResults` gives results no prototype, as graphql-js does. That is slower, and JSON cannot show it.
 */
export function emitExecution(plan: Plan, hasBareResults: boolean): number {
  const emitter = new Emitter(hasBareResults, plan.isMetered);
  for (const object of plan.objects) emitter.addObject(object);
  for (const list of plan.lists) emitter.addList(list);
  emitter.code.evaluate();
  return emitter.code.length;
}

class Emitter {
  readonly code = new Code();
  readonly #hasBareResults: boolean;
  readonly #isMetered: boolean;
  readonly #payForText: string;
  readonly #leaves: LeafEmitter;
  readonly #ref = (value: unknown): string => this.code.refer(value);

  constructor(hasBareResults: boolean, isMetered: boolean) {
    this.#isMetered = isMetered;
    this.#leaves = new LeafEmitter(this.code, isMetered);
    this.#payForText = isMetered ? 'if (text > 0) budget.addText(text);' : '';
    this.#hasBareResults = hasBareResults;
  }

  addObject(plan: ObjectPlan): void {
    const ref = this.#ref;
    const slots = plan.fields.map((field, index) => ({ field, value: `v${index}`, key: quote(field.key) }));
    const values = slots.map(({ value }) => value);
    // Written plainly, the key "__proto__" would set the prototype.
    const members = slots.map(
      ({ field, key, value }) => `${field.key === '__proto__' ? `[${key}]` : key}: ${value}`,
    );
    this.code.add(`
      function object${plan.id}(run, source, parentPath) {
        const { budget } = run;
        const parent = (typeof source === "object" && source !== null) || typeof source === "function" ? source : ${ref(NO_MEMBERS)};
        let ${['path', 'info', 'name', 'text = 0', 'isWaiting = false', ...values].join(', ')};
        try {
          ${slots.map(({ field, value }) => this.#field(field, value)).join('\n')}
        } catch (error) {
          return ${ref(abandonObject)}(run, error, [${values.join(', ')}]);
        }
        ${this.#payForText}
        const result = { ${this.#hasBareResults ? '__proto__: null, ' : ''}${members.join(', ')} };
        if (!isWaiting) return result;
        const join = new ${ref(Join)}(run, result, ${TICKS.object});
        ${slots.map(({ value, key }) => `if (${value} instanceof ${ref(Pending)}) join.add(${value}, ${key});`).join('\n')}
        return join;
      }
      ${ref(plan)}.execute = object${plan.id};`);
  }

  addList(plan: ListPlan): void {
    const ref = this.#ref;
    const path = '{ prev: listPath, key: index, typename: undefined }';
    const general = `${ref(completePosition)}(run, ${ref(plan.item)}, item, ${path}, info)`;
    const mayPause = this.#isMetered && plan.item.kind !== 'leaf';
    this.code.add(`
      function list${plan.id}(run, items, listPath, info, paused) {
        const { budget } = run;
        let path, name, text = 0, isWaiting = false, index = paused === undefined ? 0 : paused.position;
        const results = paused === undefined ? new Array(items.length > 4096 ? 0 : items.length) : items;
        try {
          if (paused === undefined) { ${this.#metered(`spend(items.length * ${plan.price})`)} }
          for (; index < items.length${mayPause ? ' && !budget.pace.isOverdue' : ''}; index++) {
            let item = items[index];
            ${this.#position(plan.item, 'item', `path = ${path}`, general)}
            results[index] = item;
          }
        } catch (error) {
          ${ref(handleStrayPromises)}(items, ${depthOf(plan)});
          throw error;
        }
        ${this.#payForText}
        if (paused !== undefined) return paused.reach(index);
        if (index < items.length) return ${ref(pauseList)}(run, ${ref(plan)}, items, results, index, listPath, info);
        if (results.length > index) results.length = index;
        return isWaiting ? ${ref(joinList)}(run, results) : results;
      }
      ${ref(plan)}.complete = list${plan.id};`);
  }

  #field(field: FieldPlan, value: string): string {
    const ref = this.#ref;
    if (isTypename(field)) return `${value} = ${quote(field.parentType.name)};`;
    const setPath = `path = { prev: parentPath, key: ${quote(field.key)}, typename: ${quote(field.parentType.name)} }`;
    const setInfo = `info = run.info(${ref(field)}, path)`;
    const orError = `catch (error) { ${value} = ${ref(asError)}(error); }`;
    if (field.resolve) {
      const general = `${ref(completePosition)}(run, ${ref(field.value)}, ${value}, path, info)`;
      return `
        ${setPath}; ${setInfo};
        try { ${this.#metered('step()')} ${value} = ${ref(field.resolve)}(source, ${emitArguments(field, this.code)}, run.context, info); } ${orError}
        ${this.#position(field.value, value, '', general)}`;
    }
    const general = `${ref(completeMember)}(run, ${ref(field)}, parent, ${value}, parentPath)`;
    return `
      try { ${value} = parent[${quote(field.definition.name)}]; } ${orError}
      ${this.#position(field.value, value, needsInfo(field.value) ? `${setPath}; ${setInfo}` : setPath, general)}`;
  }

  /** Completes the variable `value` in place. `prepare` sets `path` and `info`; `general` is the slow way. */
  #position(plan: ValuePlan, value: string, prepare: string, general: string): string {
    const branches = [
      ...this.#shortcuts(plan, value, prepare),
      ...(plan.isNonNull ? [] : [`if (${value} === null || ${value} === undefined) { ${value} = null; }`]),
      `{ ${this.#generally(value, general)} }`,
    ];
    return branches.join(' else ');
  }

  #metered(call: string): string {
    return this.#isMetered ? `if (!budget.${call}) throw budget.halt;` : '';
  }

  #generally(value: string, general: string): string {
    return `${value} = ${general}; if (${value} instanceof ${this.#ref(Pending)}) isWaiting = true;`;
  }

  #shortcuts(plan: ValuePlan, value: string, prepare: string): string[] {
    const ref = this.#ref;
    const descend = (test: string, call: string): string[] => [
      `if (${test}) {
        ${prepare};
        try {
          ${call};
          if (${value} instanceof ${ref(Pending)}) { ${value} = ${ref(watch)}(run, ${ref(plan)}, ${value}, path); isWaiting = true; }
        } catch (error) { ${value} = run.fail(${ref(plan)}, error, path); }
      }`,
    ];
    if (plan.kind === 'list')
      return descend(
        `Array.isArray(${value})`,
        `${value} = list${plan.id}(run, ${value}, path, info, undefined)`,
      );
    if (plan.kind === 'leaf') return this.#leaves.shortcuts(plan, value, prepare);
    const isObject = `typeof ${value} === "object" && ${value} !== null && typeof ${value}.then !== "function" && !(${value} instanceof Error)`;
    const spend = plan.price > 0 ? this.#metered(`spend(${plan.price})`) : '';
    if (plan.kind === 'object')
      return descend(isObject, `${spend}${value} = ${this.#enter(plan.object, value)}`);
    const cases = [...plan.objects.values()].map(
      (member) => `case ${quote(member.type.name)}: ${value} = ${this.#enter(member, value)}; break;`,
    );
    return descend(
      isObject,
      `${spend}name = ${ref(typeResolverOf)}(run, ${ref(plan)})(${value}, run.context, info, ${ref(plan.type)});
      switch (name) {
        ${cases.join('\n')}
        default: ${value} = ${ref(completeNamed)}(run, ${ref(plan)}, name, ${value}, path, info);
      }`,
    );
  }

  #enter(plan: ObjectPlan, value: string): string {
    return plan.type.isTypeOf
      ? `${this.#ref(completeObject)}(run, ${this.#ref(plan)}, ${value}, path, info)`
      : `object${plan.id}(run, ${value}, path)`;
  }
}

/** `resolveType` and `isTypeOf` are given the field's `info`. */
function needsInfo(plan: ValuePlan): boolean {
  if (plan.kind === 'list') return needsInfo(plan.item);
  return plan.kind === 'abstract' || (plan.kind === 'object' && Boolean(plan.object.type.isTypeOf));
}
