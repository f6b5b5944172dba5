import {
  getNamedType,
  isInputObjectType,
  print,
  printSchema,
  type ConstDirectiveNode,
  type GraphQLObjectType,
  type GraphQLSchema,
  type OperationDefinitionNode,
} from 'graphql';
import type { PluginOperation } from '../../index.js';
import { getOrCreate, type Build } from '../../plugin.js';
import type { Field } from './hints.js';
import { inputsGiven, type Input } from './input-marks.js';
import { combined, needsOfField, needsOfPart, type Needs } from './needs.js';
import { planOf, type Judge, type Plan } from './plan.js';
import { digestOf } from './text.js';

const MOST_VARIANTS = 8;

interface Known {
  /** The same in every process for this endpoint, audience, text and operation. Made when a key first needs it. */
  id?: string;
  readonly plans: Plan[];
}

/** What is worked out once for one schema, and for each operation as long as the endpoint keeps its document. */
export class Plans implements Judge {
  readonly #schema: GraphQLSchema;
  readonly #build: Build;
  readonly #known = new WeakMap<OperationDefinitionNode, Known>();
  readonly #needs = { root: new Map<Field, Needs>(), below: new Map<Field | Input, Needs>() };
  readonly #hasMarkedInputs = new Map<Field, boolean>();
  #fingerprint: string | undefined;

  constructor(schema: GraphQLSchema, build: Build) {
    this.#schema = schema;
    this.#build = build;
  }

  of(operation: PluginOperation): Plan {
    const { plans } = this.#knownOf(operation);
    const known = plans.find((plan) => fits(plan, operation.variables));
    if (known) return known;
    const plan = planOf(operation, this);
    if (plans.length < MOST_VARIANTS) plans.push(plan);
    return plan;
  }

  /** Those of the plan, with those of the inputs that this request gives. */
  needsFor(plan: Plan, operation: PluginOperation): Needs {
    if (plan.withInputs.size === 0) return plan.needs;
    const given = [...inputsGiven(plan, operation)].map((input) => this.#needsOfInput(input));
    return given.filter(isMarked).reduce(combined, plan.needs);
  }

  idOf(operation: PluginOperation): string {
    const known = this.#knownOf(operation);
    if (known.id !== undefined) return known.id;
    const { audience, query, operation: node } = operation;
    const parts = this.#build.cacheKeyParts.filter((part) => typeof part === 'string');
    this.#fingerprint ??= digestOf(
      JSON.stringify([printSchema(this.#schema), appliedDirectivesOf(this.#schema), parts]),
    );
    return (known.id = digestOf(JSON.stringify([this.#fingerprint, audience, node.name?.value, query])));
  }

  needsOf(owner: GraphQLObjectType, field: Field, isRoot: boolean): Needs {
    const make = (): Needs => needsOfField(owner, field, isRoot, this.#schema, this.#build.guards);
    return isRoot ? getOrCreate(this.#needs.root, field, make) : getOrCreate(this.#needs.below, field, make);
  }

  hasMarkedInputs(field: Field): boolean {
    return getOrCreate(this.#hasMarkedInputs, field, () => {
      const inputs = new Set<Input>(field.args);
      // A set's loop also visits what is added on the way.
      for (const input of inputs) {
        if (isMarked(this.#needsOfInput(input))) return true;
        const type = getNamedType(input.type);
        if (isInputObjectType(type)) for (const member of Object.values(type.getFields())) inputs.add(member);
      }
      return false;
    });
  }

  #needsOfInput(input: Input): Needs {
    return getOrCreate(this.#needs.below, input, () => needsOfPart(input, this.#build.guards));
  }

  #knownOf({ operation }: PluginOperation): Known {
    return getOrCreate(this.#known, operation, (): Known => ({ plans: [] }));
  }
}

interface Part {
  readonly name?: string;
  readonly astNode?: { readonly directives?: readonly ConstDirectiveNode[] | undefined } | null | undefined;
  readonly args?: readonly Part[];
  getFields?(): Readonly<Record<string, Part>>;
  getValues?(): readonly Part[];
}

/** What `printSchema` leaves out. */
function appliedDirectivesOf(schema: GraphQLSchema): string {
  const textOf = (part: Part): string => {
    const members = Object.values(part.getFields?.() ?? part.getValues?.() ?? part.args ?? []) as Part[];
    return `${part.name} ${part.astNode?.directives?.map(print).join(' ')} {${members.map(textOf).join()}}`;
  };
  return [schema as Part, ...Object.values<Part>(schema.getTypeMap())].map(textOf).join();
}

function isMarked({ isPrivate, types }: Needs): boolean {
  return isPrivate || types.length > 0;
}

function fits({ conditions }: Plan, variables: PluginOperation['variables']): boolean {
  for (const [name, value] of conditions) if (variables[name] !== value) return false;
  return true;
}
