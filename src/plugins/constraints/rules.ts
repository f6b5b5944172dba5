// What each argument of @constraint demands.
import { didYouMean, messageOf } from '../../plugin.js';
import { compare, decimalOf, isMultiple, type Decimal } from './decimal.js';
import type { Format } from './formats.js';
import { Pattern, type PatternTests, type Verdict } from './patterns.js';

interface Demand<Subject, Value> {
  readonly subject: Subject;
  /** Starts with "must". */
  readonly message: string;
  readonly test: (value: Value, patterns: PatternTests) => Verdict;
}

type AnyDemand = Demand<'list', number> | Demand<'text', string> | Demand<'number', Decimal>;

export type Rule = AnyDemand & {
  readonly name: string;
  /** The argument as it was written, so that a number is not rounded. */
  readonly written: string;
  /** The same for clients: a number where that is exact. */
  readonly expected: string | number;
  /** The schema's own words for a failure. */
  readonly errorMessage?: string;
};

/** Why an argument cannot be a rule. */
export interface Complaint {
  readonly problem: string;
  readonly help: string;
}

type Formats = ReadonlyMap<string, Format>;
type Maker = (written: string, formats: Formats) => AnyDemand | Complaint;

const counting =
  (unit: string, make: (limit: number, amount: string) => AnyDemand): Maker =>
  (written) =>
    /^\d+$/.test(written)
      ? make(Number(written), `${written} ${unit}${written === '1' ? '' : 's'}`)
      : { problem: 'is not a count', help: 'Give a whole number, 0 or more.' };

const numeric =
  (words: string, test: (value: Decimal, limit: Decimal) => boolean): Maker =>
  (written) => {
    const limit = decimalOf(written);
    if (!limit) return { problem: 'is not a number', help: 'Give one such as 10 or 0.5.' };
    if (test === isMultiple && limit.sign <= 0)
      return { problem: 'is not above 0', help: 'Give a step such as 0.01.' };
    return { subject: 'number', message: `must be ${words} ${written}`, test: (value) => test(value, limit) };
  };

const textual =
  (words: string, test: (text: string, part: string) => boolean): Maker =>
  (part) =>
    part === ''
      ? { problem: 'is empty', help: 'Remove it.' }
      : {
          subject: 'text',
          message: `must ${words} ${JSON.stringify(part)}`,
          test: (text) => test(text, part),
        };

/** In the order in which they are tested, so that `maxLength` comes before what reads the whole text. */
const MAKERS: Readonly<Record<string, Maker>> = {
  minItems: counting('item', (limit, amount) => ({
    subject: 'list',
    message: `must have at least ${amount}`,
    test: (count) => count >= limit,
  })),
  maxItems: counting('item', (limit, amount) => ({
    subject: 'list',
    message: `must have at most ${amount}`,
    test: (count) => count <= limit,
  })),
  minLength: counting('character', (limit, amount) => ({
    subject: 'text',
    message: `must have at least ${amount}`,
    test: (text) => !fitsIn(text, limit - 1),
  })),
  maxLength: counting('character', (limit, amount) => ({
    subject: 'text',
    message: `must have at most ${amount}`,
    test: (text) => fitsIn(text, limit),
  })),
  startsWith: textual('start with', (text, part) => text.startsWith(part)),
  endsWith: textual('end with', (text, part) => text.endsWith(part)),
  contains: textual('contain', (text, part) => text.includes(part)),
  notContains: textual('not contain', (text, part) => !text.includes(part)),
  format(name, formats) {
    const format = formats.get(name);
    if (format)
      return { subject: 'text', message: `must be ${format.noun}`, test: (text) => format.test(text) };
    const otherwise = `Use one of ${[...formats.keys()].join(', ')}, or add it to constraints({ formats }).`;
    return { problem: 'is not a known format', help: didYouMean(name, formats.keys(), otherwise) };
  },
  pattern(source) {
    if (source === '') return { problem: 'is empty', help: 'Remove it.' };
    try {
      const pattern = new Pattern(source);
      return {
        subject: 'text',
        message: `must match ${source}`,
        test: (text, tests) => tests.test(pattern, text),
      };
    } catch (error) {
      return { problem: 'is not a regular expression', help: messageOf(error) };
    }
  },
  min: numeric('at least', (value, limit) => compare(value, limit) >= 0),
  max: numeric('at most', (value, limit) => compare(value, limit) <= 0),
  exclusiveMin: numeric('above', (value, limit) => compare(value, limit) > 0),
  exclusiveMax: numeric('below', (value, limit) => compare(value, limit) < 0),
  multipleOf: numeric('a multiple of', isMultiple),
};

export const RULE_NAMES = Object.keys(MAKERS);

export function makeRule(name: string, written: string, formats: Formats): Rule | Complaint {
  if (!RULE_NAMES.includes(name))
    return {
      problem: 'is not a rule that constraints() knows',
      help: didYouMean(name, RULE_NAMES, 'Remove it.'),
    };
  const made = MAKERS[name]!(written, formats);
  if ('problem' in made) return made;
  const rounded =
    made.subject === 'text' && !name.endsWith('Length') ? undefined : decimalOf(Number(written));
  const isExact = rounded !== undefined && compare(rounded, decimalOf(written)!) === 0;
  return { ...made, name, written, expected: isExact ? Number(written) : written };
}

export function labelOf({ name, written }: Rule): string {
  return `${name}: ${written}`;
}

/** Without repeats, and in the order of testing. */
export function mergeRules(rules: readonly Rule[]): Rule[] {
  const distinct = new Map(rules.map((rule) => [labelOf(rule), rule]));
  return [...distinct.values()].sort((a, b) => RULE_NAMES.indexOf(a.name) - RULE_NAMES.indexOf(b.name));
}

/** Whether it has at most so many code points. Each takes one or two units, so most texts need no counting. */
function fitsIn(text: string, most: number): boolean {
  if (text.length <= most || text.length > 2 * most) return text.length <= most;
  let count = 0;
  for (let at = 0; at < text.length; at += text.codePointAt(at)! > 0xffff ? 2 : 1) count++;
  return count <= most;
}
