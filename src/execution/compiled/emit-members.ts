// A result does not say which member of a union or interface it is, but its keys all but always do.
import { getOrCreate } from '../../values/collections.js';
import { quote } from './code.js';
import { isTypename, type AbstractPlan, type FieldPlan, type ObjectPlan, type ValuePlan } from './plan.js';

/** Beyond this, asking for each in turn is no quicker than `JSON.stringify`. */
const MOST_SHAPES = 12;

/** Code that writes `value` with its member's writer, or else does `otherwise`. */
export function emitMemberChoice({ objects }: AbstractPlan, otherwise: string): string {
  const members = [...objects.values()];
  const write = ({ id }: ObjectPlan): string => `object${id}(out, value);`;
  const typename = members[0]?.fields.find(({ key }) =>
    members.every(({ fields }) => fields.some((field) => field.key === key && isTypename(field))),
  );
  if (typename) {
    const cases = members.map((member) => `case ${quote(member.type.name)}: ${write(member)} break;`);
    return `switch (value[${quote(typename.key)}]) { ${cases.join(' ')} default: ${otherwise} }`;
  }

  const byKeys = new Map<string, ObjectPlan[]>();
  for (const member of members) {
    const keys = member.fields.map(({ key }) => key).toSorted();
    getOrCreate(byKeys, keys.join(), () => []).push(member);
  }
  if (byKeys.size > MOST_SHAPES) return otherwise;
  // With the widest first, the first whose keys are all there has exactly those of the value.
  const groups = [...byKeys.values()].toSorted(([a], [b]) => b!.fields.length - a!.fields.length);
  const branches = groups.map(([first, ...others]) => {
    const tests = first!.fields.map(({ key }) =>
      key in Object.prototype ? `Object.hasOwn(value, ${quote(key)})` : `value[${quote(key)}] !== undefined`,
    );
    const areAlike = others.every(({ fields }) =>
      fields.every((field, index) => isAlike(field, first!.fields[index]!)),
    );
    return `if (${tests.join(' && ') || 'true'}) { ${areAlike ? write(first!) : otherwise} }`;
  });
  return [...branches, `{ ${otherwise} }`].join(' else ');
}

function isAlike(a: FieldPlan, b: FieldPlan): boolean {
  // A type's name is written as a constant.
  return a.key === b.key && !isTypename(a) && !isTypename(b) && isWrittenAlike(a.value, b.value);
}

function isWrittenAlike(a: ValuePlan, b: ValuePlan): boolean {
  if (a.isNonNull !== b.isNonNull) return false;
  if (a.kind === 'list') return b.kind === 'list' && isWrittenAlike(a.item, b.item);
  if (a.kind === 'object') return b.kind === 'object' && a.object === b.object;
  return a.kind === 'leaf' && b.kind === 'leaf' && a.type === b.type;
}
