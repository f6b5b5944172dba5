// The arguments that `by` names.
import {
  getNullableType,
  isInputObjectType,
  isListType,
  type GraphQLArgument,
  type GraphQLInputField,
} from 'graphql';
import { didYouMean, getOrCreate, isRecord, toJson } from '../../plugin.js';
import type { Caller } from './clients.js';
import { digestOf } from './rate.js';

export type Path = readonly string[];
export type Fault = readonly [problem: string, help: string];

/** Spaces, what cannot be seen, and accents. */
const IGNORED = /[\s\p{Cc}\p{Default_Ignorable_Code_Point}]|[\u0300-\u036f]/gu;
/** Normalising a longer text can take quadratic time. */
const LONGEST_NORMALISED = 1024;

/** Undefined if the path leads to one scalar or enum value. */
export function faultOf(path: Path, args: readonly GraphQLArgument[]): Fault | undefined {
  let inputs: readonly (GraphQLArgument | GraphQLInputField)[] = args;
  const by = `is by "${path.join('.')}"`;
  for (const name of path) {
    const names = inputs.map((input) => input.name);
    const input = inputs[names.indexOf(name)];
    if (!input) {
      const help = didYouMean(name, names, 'Name an argument, or a path into one such as "input.email".');
      return [`${by}, but there is no argument or input field "${name}"`, help];
    }
    const type = getNullableType(input.type);
    if (isListType(type))
      return [`${by}, but "${name}" is a list, which a client could vary at will`, 'Name a single value.'];
    inputs = isInputObjectType(type) ? Object.values(type.getFields()) : [];
  }
  if (!inputs[0]) return undefined;
  return [
    `${by}, which is an input object`,
    `Name its fields, such as "${[...path, inputs[0].name].join('.')}".`,
  ];
}

export function digestAt(path: Path, args: unknown, caller: Caller): string {
  const value = path.reduce(
    (within, name) => (isRecord(within) && Object.hasOwn(within, name) ? within[name] : undefined),
    args,
  );
  return getOrCreate((caller.digests ??= new Map<unknown, string>()), value, () =>
    digestOf(fold(typeof value === 'string' ? value : (toJson(value ?? '') ?? ''))),
  );
}

/** Whatever a resolver or a database's collation may take for the same email must share a counter. */
function fold(text: string): string {
  const bare = text.replace(IGNORED, '');
  const plain = bare.length > LONGEST_NORMALISED ? bare : bare.normalize('NFKD').replace(IGNORED, '');
  return usualSpellingOf(plain.toLowerCase().toUpperCase());
}

/** An `ID` is text, but a resolver or a database reads "007", "+7" and "7.0" as 7, and a UUID with or without dashes. */
function usualSpellingOf(text: string): string {
  const uuid = /^([\dA-F]{8})([\dA-F]{4})([\dA-F]{4})([\dA-F]{4})([\dA-F]{12})$/.exec(
    text.replace(/^URN:UUID:|[-{}]/g, ''),
  );
  if (uuid) return uuid.slice(1).join('-');
  // As text, since a long one would be rounded to its neighbours.
  if (/^\+?\d+$/.test(text)) return text.replace(/^\+?0*(?=\d)/, '');
  return text !== '' && Number.isFinite(Number(text)) ? String(Number(text)) : text;
}
