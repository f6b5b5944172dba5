import { isObject } from '../values/guards.js';
import { overLimit, type Limits } from './limits.js';
import { endOfString } from './scan-text.js';

const TOO_DEEP = 'The variables nest brackets too deeply';
/** A batch, a request and its `variables`. */
const ENVELOPE = 3;
/** With the limit off, variables from code may hold a cycle. */
const MOST_COUNTED = 1_000_000;

/** A look at the text of a body, since parsing a megabyte of brackets would take half a second. */
export function checkJsonNesting(json: string, limits: Limits): void {
  let depth = 0;
  for (let at = 0; at < json.length; at++) {
    const character = json[at];
    if (character === '"') at = endOfString(json, at + 1) - 1;
    else if (character === ']' || character === '}') depth--;
    else if ((character === '[' || character === '{') && ++depth > limits.nesting + ENVELOPE) {
      throw overLimit(limits, 'nesting', TOO_DEEP);
    }
  }
}

/** Gives the number of members and items. */
export function checkVariableNesting(variables: Readonly<Record<string, unknown>>, limits: Limits): number {
  // Level by level, so that this check cannot overflow the stack itself.
  let level: readonly object[] = [variables];
  let size = 0;
  for (let depth = 0; level.length > 0; depth++) {
    if (depth > limits.nesting) throw overLimit(limits, 'nesting', TOO_DEEP);
    const next: object[] = [];
    for (const holder of level) {
      const values: unknown[] = Array.isArray(holder)
        ? holder
        : ArrayBuffer.isView(holder)
          ? []
          : Object.values(holder);
      size += values.length;
      for (const value of values) if (isObject(value)) next.push(value);
    }
    level = limits.nesting === Infinity && size > MOST_COUNTED ? [] : next;
  }
  return size;
}
