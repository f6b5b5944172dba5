import { GraphQLBoolean, GraphQLFloat, GraphQLID, GraphQLInt, GraphQLString } from 'graphql';
import { Code, quote } from './code.js';
import type { JsonWriter } from './json-writer.js';
import type { ListPlan, ObjectPlan, Plan, ValuePlan } from './plan.js';

export type WriteResponse = (out: JsonWriter, data: unknown) => void;

const WRITER_METHODS = new Map<unknown, keyof JsonWriter>([
  [GraphQLString, 'string'],
  [GraphQLID, 'string'],
  [GraphQLInt, 'primitive'],
  [GraphQLFloat, 'primitive'],
  [GraphQLBoolean, 'primitive'],
]);

/** Generates what writes `{"data":...}` for a result of this plan that has no errors. */
export function emitJson({ root, objects, lists }: Plan): {
  readonly write: WriteResponse;
  readonly length: number;
} {
  const code = new Code();
  for (const object of objects) code.add(objectWriter(object));
  for (const list of lists) code.add(listWriter(list));
  code.add(
    `return (out, data) => { let view, at; ${constant('{"data":')} object${root.id}(out, data); ${constant('}')} };`,
  );
  return { write: code.evaluate() as WriteResponse, length: code.length };
}

function objectWriter({ id, fields }: ObjectPlan): string {
  const members = fields.map(({ key, value }, index) => {
    const prefix = `${index === 0 ? '{' : ','}${JSON.stringify(key)}:`;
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
  const write =
    plan.kind === 'list'
      ? `list${plan.id}(out, value);`
      : plan.kind === 'object'
        ? `object${plan.object.id}(out, value);`
        : WRITER_METHODS.has(plan.type)
          ? `out.${WRITER_METHODS.get(plan.type)}(value);`
          : `out.any(value, ${key});`;
  return plan.isNonNull ? write : `if (value === null) out.primitive(null); else ${write}`;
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
