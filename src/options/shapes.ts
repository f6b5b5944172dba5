import { Report } from '../diagnostics/report.js';
import { didYouMean } from '../diagnostics/suggest.js';
import { describeValue } from '../values/describe.js';
import { isRecord } from '../values/guards.js';

/** What an option may be. */
export interface Shape {
  /** Completes "must be ...". */
  readonly expected: string;
  fits(value: unknown): boolean;
  /** The options within it, checked if the value is an object. */
  readonly members?: Shapes;
  /** What each entry must be, checked if the value is a list. */
  readonly item?: Shape;
}

export type Shapes = Readonly<Record<string, Shape>>;

export function shape(expected: string, fits: Shape['fits']): Shape {
  return { expected, fits };
}

export const BOOLEAN = shape('true or false', (value) => typeof value === 'boolean');
export const STRING = shape('a string', (value) => typeof value === 'string' && value !== '');
export const FUNCTION = shape('a function', (value) => typeof value === 'function');
export const OBJECT = shape('an object', isRecord);
export const LOCATION = shape('a path or URL', (value) => STRING.fits(value) || value instanceof URL);
export const COUNT = shape(
  'a whole number above 0',
  (value) => Number.isInteger(value) && (value as number) > 0,
);

export function either(...shapes: readonly Shape[]): Shape {
  return {
    expected: shapes.map(({ expected }) => expected).join(', or '),
    fits: (value) => shapes.some((candidate) => candidate.fits(value)),
    members: shapes.find(({ members }) => members)?.members,
    item: shapes.find(({ item }) => item)?.item,
  };
}

export function listOf(item: Shape): Shape {
  const fits = (value: unknown): boolean => Array.isArray(value) && value.every((entry) => item.fits(entry));
  return { ...shape(`a list, each item ${item.expected}`, fits), item };
}

export function mapOf(item: Shape): Shape {
  return shape(
    `an object, each value ${item.expected}`,
    (value) => isRecord(value) && listOf(item).fits(Object.values(value)),
  );
}

export function oneOrMany(item: Shape): Shape {
  return { ...either(item, listOf(item)), expected: `${item.expected}, or a list of those` };
}

export function group(members: Shapes): Shape {
  return { ...OBJECT, members };
}

/** Throws a `SchemaError` that names every option that is unknown or has the wrong kind of value. */
export function checkShapes(options: unknown, shapes: Shapes, prefix = ''): void {
  const report = new Report();
  if (isRecord(options)) checkMembers(options, shapes, prefix, report);
  else
    report.error(
      `The ${prefix.replace('.', ' ')}options must be an object, but are ${describeValue(options)}.`,
    );
  report.throwIfErrors();
}

function checkMembers(
  options: Record<string, unknown>,
  shapes: Shapes,
  prefix: string,
  report: Report,
): void {
  const names = Object.keys(shapes);
  for (const [name, value] of Object.entries(options)) {
    const wanted = Object.hasOwn(shapes, name) ? shapes[name] : undefined;
    if (!wanted) {
      report.error(
        `Unknown option "${prefix}${name}".`,
        [],
        didYouMean(name, names, `The options are ${names.join(', ')}.`),
      );
    } else if (value !== undefined && !wanted.fits(value)) {
      reportMisfit(prefix + name, value, wanted, report);
    } else if (wanted.members && isRecord(value)) {
      checkMembers(value, wanted.members, `${prefix}${name}.`, report);
    }
  }
}

function reportMisfit(name: string, value: unknown, { expected, item }: Shape, report: Report): void {
  const describe = (given: unknown): string =>
    typeof given === 'number' ? String(given) : given === '' ? 'empty' : describeValue(given);
  if (!item || !Array.isArray(value))
    return report.error(
      `The option "${name}" must be ${expected}, but is ${describe(value)}.`,
      [],
      value === '' ? 'If it comes from the environment, check that it is set.' : undefined,
    );
  for (const [index, entry] of (value as unknown[]).entries()) {
    if (item.fits(entry)) continue;
    const help =
      entry === undefined
        ? 'Check its import: a wrong name or a circle of imports gives undefined.'
        : undefined;
    report.error(`${name}[${index}] is ${describe(entry)}, but must be ${item.expected}.`, [], help);
  }
}
