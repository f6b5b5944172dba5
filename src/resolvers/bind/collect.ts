import {
  isAbstractType,
  isEnumType,
  isInputObjectType,
  isIntrospectionType,
  isScalarType,
  isSpecifiedScalarType,
  isUnionType,
  specifiedScalarTypes,
  type GraphQLEnumType,
  type GraphQLCompositeType,
  type GraphQLScalarType,
  type GraphQLSchema,
} from 'graphql';
import type { Report } from '../../diagnostics/report.js';
import { didYouMean } from '../../diagnostics/suggest.js';
import { describeValue } from '../../values/describe.js';
import { isRecord } from '../../values/guards.js';
import { Bindings, WHOLE_TYPE } from './bindings.js';
import type { Contribution } from '../load/sources.js';
import { isArrow, isInstance, isResolver, membersOf } from './members.js';
import { scalarDetails, scalarFunctions, scalarProblem } from './scalars.js';
import { checkStrayExports } from './stray-maps.js';
import { typeEntriesOf, type TypeEntry } from './type-entries.js';

const FIELD_KEYS = ['resolve', 'subscribe', 'extensions'];

type Holder = Record<string, unknown>;

/** Checks everything that was contributed against the schema. */
export function collectBindings(
  contributions: readonly Contribution[],
  schema: GraphQLSchema,
  pluginHooks: readonly string[],
  report: Report,
): Bindings {
  const collector = new Collector(schema, pluginHooks, report);
  for (const contribution of contributions) {
    for (const entry of typeEntriesOf(contribution, schema, report)) collector.addType(entry);
  }
  for (const contribution of contributions)
    checkStrayExports(contribution, collector.bindings, schema, report);
  return collector.bindings;
}

class Collector {
  readonly bindings: Bindings;
  readonly #schema: GraphQLSchema;
  readonly #report: Report;

  readonly #pluginHooks: readonly string[];

  constructor(schema: GraphQLSchema, pluginHooks: readonly string[], report: Report) {
    this.#pluginHooks = pluginHooks;
    this.bindings = new Bindings(report);
    this.#schema = schema;
    this.#report = report;
  }

  addType(entry: TypeEntry): void {
    const { typeName, value } = entry;
    if (this.#report.doubts(typeName)) return;
    const type = this.#schema.getType(typeName) ?? specifiedScalarTypes.find(({ name }) => name === typeName);
    if (!type) {
      const help = didYouMean(
        typeName,
        Object.keys(this.#schema.getTypeMap()),
        'Declare the type, or remove this.',
      );
      this.#refuse(entry, [], 'is not in the schema', help);
    } else if (isSpecifiedScalarType(type) || isIntrospectionType(type)) {
      const help = 'A change would reach every schema in the process. Declare a type of your own.';
      if (value !== type) this.#refuse(entry, [], 'is built into GraphQL', help);
    } else if (isInputObjectType(type)) {
      this.#refuse(entry, [], 'is an input type', 'Input types have no resolvers. Remove this.');
    } else if (!isRecord(value) || value instanceof Promise) {
      const help = 'Give an object of resolvers, or an instance of a class.';
      this.#refuse(entry, [], `is given ${describeValue(value)}`, help);
    } else if (isScalarType(type)) {
      this.#addScalar(entry, type, value);
    } else if (isEnumType(type)) {
      this.#addEnum(entry, type, value);
    } else {
      for (const [name, member] of membersOf(value)) this.#addMember(entry, type, value, name, member);
    }
  }

  #addScalar(entry: TypeEntry, type: GraphQLScalarType, config: Holder): void {
    const problem = scalarProblem(config);
    if (problem) return this.#refuse(entry, [], ...problem);
    const binding = {
      value: { ...scalarDetails(type, config), ...scalarFunctions(type.name, config) },
      origin: entry.origin,
      identity: [config],
    };
    this.bindings.add(entry.typeName, WHOLE_TYPE, binding);
  }

  #addEnum(entry: TypeEntry, type: GraphQLEnumType, values: Holder): void {
    const pairs = isEnumType(values)
      ? values.getValues().map(({ name, value }) => [name, value as unknown] as const)
      : // A numeric TypeScript enum also maps its numbers back to names.
        Object.entries(values).filter(([name]) => Number.isNaN(Number(name)));
    for (const [name, value] of pairs) {
      if (!type.getValue(name)) {
        this.#refuseUnknown(
          entry,
          name,
          type.getValues().map((known) => known.name),
        );
      } else if (value === undefined || value === null) {
        this.#refuse(
          entry,
          [name],
          `is given ${describeValue(value)}`,
          'Give the value that resolvers use for it.',
        );
      } else {
        this.bindings.add(type.name, name, { value, origin: entry.origin, identity: [value] });
      }
    }
  }

  #addMember(
    entry: TypeEntry,
    type: GraphQLCompositeType,
    holder: Holder,
    name: string,
    member: unknown,
  ): void {
    const fields = isUnionType(type) ? {} : type.getFields();
    const hooks = [isAbstractType(type) ? '__resolveType' : '__isTypeOf', ...this.#pluginHooks];
    const hasClass = isInstance(holder);
    const isField = Object.hasOwn(fields, name);

    if (!isField && !hooks.includes(name)) {
      const isInternal = hasClass && (!isResolver(member) || /^_(?!_)/.test(name));
      const otherwise = hasClass ? 'If it is a helper method, start its name with "#" or "_".' : undefined;
      if (!isInternal) this.#refuseUnknown(entry, name, [...Object.keys(fields), ...hooks], otherwise);
      return;
    }
    const problem = isField ? this.#fieldProblem(type, member) : functionProblem(member);
    if (problem) return this.#refuse(entry, [name], ...problem);

    const bound = (value: unknown, self: unknown): unknown =>
      typeof value === 'function' && !isArrow(value) ? value.bind(self) : value;
    const value = isRecord(member)
      ? Object.fromEntries(Object.entries(member).map(([key, part]) => [key, bound(part, member)]))
      : isField
        ? { resolve: bound(member, holder) }
        : bound(member, holder);
    this.bindings.add(type.name, name, {
      value,
      origin: entry.origin,
      identity: [member, hasClass && holder],
    });
  }

  #fieldProblem(type: GraphQLCompositeType, member: unknown): [string, string] | undefined {
    if (!isRecord(member) || !isResolver(member)) return functionProblem(member);
    for (const [key, part] of Object.entries(member)) {
      if (!FIELD_KEYS.includes(key))
        return [`has the unknown key "${key}"`, didYouMean(key, FIELD_KEYS, 'Remove it.')];
      if (key !== 'extensions' && typeof part !== 'function') {
        return [`has ${describeValue(part)} as its "${key}"`, 'Give a function.'];
      }
    }
    if ('subscribe' in member && type !== this.#schema.getSubscriptionType()) {
      return ['is not a subscription field', 'Remove "subscribe", which would never be called.'];
    }
    return undefined;
  }

  #refuseUnknown(
    entry: TypeEntry,
    name: string,
    known: string[],
    otherwise = 'Declare it, or remove this.',
  ): void {
    if (this.#report.doubts(`${entry.typeName}.${name}`)) return;
    this.#refuse(entry, [name], 'is not in the schema', didYouMean(name, known, otherwise));
  }

  #refuse({ typeName, origin }: TypeEntry, member: readonly string[], problem: string, help: string): void {
    const keys = [typeName, ...member];
    this.#report.error(`${keys.join('.')}, in ${origin.label}, ${problem}.`, [origin.placeOf(...keys)], help);
  }
}

function functionProblem(member: unknown): [string, string] | undefined {
  if (typeof member === 'function') return undefined;
  return [
    `is given ${describeValue(member)}, which is no resolver`,
    'Give a function, or { resolve, subscribe }.',
  ];
}
