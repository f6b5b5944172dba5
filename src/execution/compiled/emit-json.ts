import { GraphQLBoolean, GraphQLFloat, GraphQLInt, isEnumType } from 'graphql';
import { Code, quote } from './code.js';
import type { JsonWriter } from './json-writer.js';
import { isTypename, type ListPlan, type ObjectPlan, type Plan, type ValuePlan } from './plan.js';
import { emitMemberChoice } from './emit-members.js';

export type WriteResponse = (out: JsonWriter, data: unknown) => void;

/** Each is also the name of the writer's method. Any other leaf is usually a string. */
const USUAL_VALUES = new Map<unknown, 'number' | 'boolean'>([
  [GraphQLInt, 'number'],
  [GraphQLFloat, 'number'],
  [GraphQLBoolean, 'boolean'],
]);

const FEW_NAMES = 8;

/** Generates what writes the `data` of a result of this plan. */
export function emitJson({ root, objects, lists }: Plan): {
  readonly write: WriteResponse;
  readonly length: number;
} {
  const code = new Code();
  for (const object of objects) code.add(objectWriter(object));
  for (const list of lists) code.add(listWriter(list));
  code.add(`return object${root.id};`);
  return { write: code.evaluate() as WriteResponse, length: code.length };
}

function objectWriter({ id, fields }: ObjectPlan): string {
  const members = fields.map((field, index) => {
    const { key, value } = field;
    const prefix = `${index === 0 ? '{' : ','}${JSON.stringify(key)}:`;
    if (isTypename(field)) return constant(prefix + JSON.stringify(field.parentType.name));
    return `${constant(prefix)} value = object[${quote(key)}]; ${valueWriter(value, quote(key))}`;
  });
  return `
    function object${id}(out, object) {
      let view, at, value;
      ${members.join('\n')}
      ${constant(fields.length === 0 ? '{}' : '}')}
    }`;
}

function listWriter({ id, item }: ListPlan): string {
  return `
    function list${id}(out, items) {
      let view, at;
      ${constant('[')}
      for (let index = 0; index < items.length; index++) {
        if (index > 0) ${constant(',')}
        const value = items[index];
        ${valueWriter(item, 'index')}
      }
      ${constant(']')}
    }`;
}

/** `key` is code for the value's name or index. */
function valueWriter(plan: ValuePlan, key: string): string {
  const write = presentWriter(plan, `out.any(value, ${key}, 0);`);
  return plan.isNonNull ? write : `if (value === null) { ${constant('null')} } else { ${write} }`;
}

function presentWriter(plan: ValuePlan, anyhow: string): string {
  if (plan.kind === 'list') return `list${plan.id}(out, value);`;
  if (plan.kind === 'object') return `object${plan.object.id}(out, value);`;
  if (plan.kind === 'abstract') return emitMemberChoice(plan, anyhow);
  const names = isEnumType(plan.type) ? plan.type.getValues().map(({ name }) => name) : [];
  if (names.length > 0 && names.length <= FEW_NAMES) {
    const cases = names.map((name) => `case ${quote(name)}: ${constant(JSON.stringify(name))} break;`);
    return `switch (value) { ${cases.join(' ')} default: ${anyhow} }`;
  }
  const usual = USUAL_VALUES.get(plan.type) ?? 'string';
  return `if (typeof value === "${usual}") out.${usual}(value); else ${anyhow}`;
}

/** Fixed text is stored four bytes at a time, as numbers. */
function constant(text: string): string {
  const length = Buffer.byteLength(text);
  if (length === 1) return `out.byte(${text.charCodeAt(0)});`;
  const padded = Buffer.alloc(Math.ceil(length / 4) * 4);
  padded.write(text);
  const stores = Array.from(
    { length: padded.length / 4 },
    (_, word) => `view.setInt32(at + ${word * 4}, ${padded.readInt32LE(word * 4)}, true);`,
  );
  return `view = out.reserve(${padded.length}); at = out.at; ${stores.join(' ')} out.at = at + ${length};`;
}
