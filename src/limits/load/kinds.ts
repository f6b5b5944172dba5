// What a request will cost is known only once it has run, so the endpoint remembers what others like it have cost.
import { performance } from 'node:perf_hooks';
import { Kind as NodeKind, type FieldNode, type ValueNode } from 'graphql';
import { isObject } from '../../values/guards.js';

/** From either of these, a request is heavy and waits for its turn. */
export const HEAVY = { bytes: 512 * 1024, ms: 2 };
/** Until the first of a kind has finished, this many may start in each period, and `growth` times as many in the next. */
const TRIAL = { starts: 10, periodMs: 20, growth: 1.15 };
/** One light request does not prove a heavy kind harmless, so its size fades by this factor each time. */
const FADING = 0.75;
const MOST_KINDS = 2000;
const MOST_VARIANTS = 100;
const VARIANT_TEXT_LENGTH = 4096;
const LOOK_AT = { levels: 3, members: 16 };

/** The requests that select the same lists and objects, with numbers of about the same size in their arguments. */
export class Kind {
  /** The memory that one is expected to need. */
  bytes = 0;
  running = 0;
  /** How many in a row ran for long before they first waited. One alone may have met a collection or the compiler. */
  #slowRuns = 0;
  /** Undefined once one has finished. */
  #trial: { endsAt: number; starts: number; most: number } | undefined = {
    endsAt: 0,
    starts: 0,
    most: TRIAL.starts,
  };
  /** The variants that were light when they last ran, though their kind is heavy. */
  readonly #lightVariants = new Set<number>();

  get isHeavy(): boolean {
    return this.bytes >= HEAVY.bytes || this.#slowRuns > 1;
  }

  /** A burst of an unknown kind starts gradually, since all of it may turn out heavy at the same moment. */
  get isTrialFull(): boolean {
    const trial = this.#trial;
    return trial !== undefined && trial.starts >= trial.most && performance.now() < trial.endsAt;
  }

  noteStart(now: number): void {
    this.running++;
    const trial = this.#trial;
    if (!trial) return;
    if (now < trial.endsAt) trial.starts++;
    else {
      const most = trial.starts < trial.most ? trial.most : trial.most * TRIAL.growth;
      this.#trial = { endsAt: now + TRIAL.periodMs, starts: 1, most };
    }
  }

  isLight(variant: number): boolean {
    return this.#lightVariants.has(variant);
  }

  noteVariant(variant: number, isLight: boolean): void {
    const light = this.#lightVariants;
    light.delete(variant);
    if (isLight && light.add(variant).size > MOST_VARIANTS) light.delete(light.values().next().value!);
  }

  noteRun(ms: number): void {
    this.#slowRuns = ms < HEAVY.ms ? 0 : this.#slowRuns + 1;
  }

  noteGrowth(bytes: number): void {
    if (bytes > this.bytes) this.bytes = bytes;
  }

  noteEnd(bytes: number): void {
    this.running--;
    this.#trial = undefined;
    this.bytes = Math.max(bytes, this.bytes * FADING);
  }
}

export class Kinds {
  readonly #bySignature = new Map<number, Kind>();

  get(signature: number): Kind {
    let kind = this.#bySignature.get(signature);
    if (kind) return kind;
    if (this.#bySignature.size >= MOST_KINDS)
      this.#bySignature.delete(this.#bySignature.keys().next().value!);
    this.#bySignature.set(signature, (kind = new Kind()));
    return kind;
  }
}

/** A field's part in its document's signature. Aliases and strings have none, since they seldom decide a size. */
export function signatureOfField({ name, arguments: given }: FieldNode): number {
  let signature = signatureOfText(name.value);
  for (const { value } of given ?? []) signature = mix(signature, signatureOfLiteral(value));
  return signature;
}

/** Adds the request's operation name and variables to the signature of its document. */
export function signatureOf(document: number, operationName: unknown, variables: unknown): number {
  const named = typeof operationName === 'string' ? mix(document, signatureOfText(operationName)) : document;
  return mix(named, signatureOfValue(variables, LOOK_AT.levels));
}

/** Tells apart the requests of one kind by their text and strings, since one tenant or search may have far more rows. */
export function variantOf(text: string, variables: unknown, levels = LOOK_AT.levels): number {
  let variant = signatureOfText(text.slice(0, VARIANT_TEXT_LENGTH));
  if (!isObject(variables) || levels === 0) return variant;
  let left = LOOK_AT.members;
  for (const value of Array.isArray(variables) ? variables : Object.values(variables)) {
    if (left-- === 0) break;
    variant = mix(variant, variantOf(isObject(value) ? '' : String(value), value, levels - 1));
  }
  return variant;
}

export function signatureOfText(text: string): number {
  let signature = 0;
  for (let at = 0; at < text.length; at++) signature = mix(signature, text.charCodeAt(at));
  return signature;
}

function signatureOfLiteral(node: ValueNode): number {
  if (node.kind === NodeKind.INT) return magnitudeOf(Number(node.value));
  if (node.kind === NodeKind.LIST) return magnitudeOf(node.values.length);
  if (node.kind !== NodeKind.OBJECT) return 0;
  return node.fields.reduce((signature, { value }) => mix(signature, signatureOfLiteral(value)), 1);
}

function signatureOfValue(value: unknown, levels: number): number {
  if (typeof value === 'number') return magnitudeOf(value);
  if (Array.isArray(value)) return magnitudeOf(value.length);
  if (!isObject(value) || levels === 0 || ArrayBuffer.isView(value)) return Number(value === true);
  let [signature, left] = [1, LOOK_AT.members];
  for (const key in value) {
    if (left-- === 0) break;
    signature = mix(signature, signatureOfValue(value[key], levels - 1));
  }
  return signature;
}

/** The same for numbers within a factor of about four. */
function magnitudeOf(number: number): number {
  return 2 + ((32 - Math.clz32(number)) >> 1);
}

/** One step of FNV-1a, cut to the 30 bits that V8 keeps as a small integer. */
function mix(signature: number, part: number): number {
  return Math.imul(signature ^ part ^ 0x5bd1e995, 0x01000193) >> 2;
}
