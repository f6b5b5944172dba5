import { performance } from 'node:perf_hooks';
import type { MaybePromise } from '../../values/guards.js';
import type { Holder } from './heap-guard.js';
import { usedHeapBytes } from './heap.js';
import { HEAVY, Kind } from './kinds.js';
import type { Load } from './load.js';
import { Use } from './memory.js';
import { Phase, type Owner } from './owner.js';

/** The heap grows by up to this much of garbage alone. */
const YOUNG_BYTES = 48 * 1024 * 1024;
/** A value that is too large to measure counts as this share of the heap, and only so many of them do. */
const UNMEASURED = { share: 1 / 64, most: 8 };
/** The share of the heap that resolvers and plugins may charge to one request. */
const MOST_CHARGED = 1 / 2;
/** From this many paused executions, a heap that is this full has no room for more of them. */
const CROWD = { executions: 8, share: 0.45 };

/** What the request's budget has counted. */
export interface Counted extends Holder {
  readonly resultBytes: number;
  readonly responseBytes: number;
}

/** An operation or a batch. */
export interface Admitted {
  /** The same for those that are likely to cost about the same. */
  readonly signature: number;
  /** The same only for those with the same strings too. Read only if the signature is heavy. */
  readonly variant: number;
}

/** Estimates the heap that one request's execution holds, and reports it to its owner, its kind and the guard. */
export class Footprint {
  /** Memory that is no part of the result: fields that wait, and what plugins have charged. */
  otherBytes = 0;

  // These are made for every request, and on Node 20 `private` members are much cheaper to set up than `#` ones.
  private readonly counted: Counted;
  private readonly owner: Owner;
  private readonly load: Load;
  private kind: Kind | undefined = undefined;
  /** Set if its kind was heavy when it came. */
  private variant: { readonly of: Kind; readonly id: number; isSlow: boolean } | undefined = undefined;
  private unmeasured = 0;
  private chargedBytes = 0;
  private lastTurn = -1;
  private lastHeap = 0;
  private heapGrowth = 0;

  constructor(counted: Counted, owner: Owner, load: Load) {
    this.counted = counted;
    this.owner = owner;
    this.load = load;
  }

  get bytes(): number {
    return Math.max(this.counted.resultBytes + this.otherBytes, this.heapGrowth - YOUNG_BYTES);
  }

  /** True while it must not grow, because unread replies or a larger execution need the memory. */
  get isHeldBack(): boolean {
    const { heap, memory } = this.load;
    return (
      heap.isNotable(this.counted) &&
      (memory.isTooBackedUpFor(this.bytes) || heap.isBehindLarger(this.counted))
    );
  }

  /** True if pausing it too, with all that its resolvers have loaded, could fill the heap. */
  get isCrowdedOut(): boolean {
    return this.load.pacer.pausedCount >= CROWD.executions && this.load.heap.isAbove(CROWD.share);
  }

  /** Starts the work when requests with this signature may start, and learns from it. A request is admitted once. */
  admit<T>(request: Admitted, isQuery: boolean, work: () => MaybePromise<T>): MaybePromise<T> {
    if (this.kind) return work();
    const kind = this.load.kinds.get(request.signature);
    const variant = (this.variant = kind.isHeavy
      ? { of: kind, id: request.variant, isSlow: false }
      : undefined);
    // Apart from its kind, which would otherwise seem light to the heavy variants too.
    if (variant && kind.isLight(variant.id)) return this.start(new Kind(), work);
    const turn = this.load.admission.execution(this.owner, kind, variant?.id, isQuery);
    return turn ? turn.then(() => this.start(kind, work)) : this.start(kind, work);
  }

  addUnmeasured(): void {
    if (this.unmeasured++ < UNMEASURED.most) this.otherBytes += this.load.heap.bytes * UNMEASURED.share;
  }

  /** False if the request could not keep this much even if it were alone. */
  addCharged(bytes: number): boolean {
    this.otherBytes += bytes;
    return (this.chargedBytes += bytes) <= this.load.heap.bytes * MOST_CHARGED;
  }

  /** Within one turn of the event loop, what the heap gains is this request's, whatever its resolvers hold. */
  noteHeap(): void {
    const { heap, pacer } = this.load;
    if (this.lastTurn === -1) this.owner.after(Phase.Work, heap.release.bind(heap, this.counted));
    const used = usedHeapBytes();
    if (pacer.turn === this.lastTurn) this.heapGrowth = Math.max(0, this.heapGrowth + used - this.lastHeap);
    this.lastTurn = pacer.turn;
    this.lastHeap = used;
  }

  /** Starts measuring the heap's growth in this turn, since one slow resolver may be all of the turn. */
  noteResumed(): void {
    if (this.lastTurn !== this.load.pacer.turn) this.noteHeap();
  }

  /** May shed this request or another. `reserve` is memory that it is about to allocate. */
  report(reserve: number): void {
    this.noteHeap();
    const { bytes } = this;
    if (bytes > this.owner.bytesFor(Use.Result)) this.owner.setBytes(Use.Result, bytes);
    this.kind?.noteGrowth(bytes);
    this.load.heap.note(this.counted, bytes + reserve, reserve);
  }

  noteEnd(): void {
    const { variant } = this;
    const bytes = Math.max(this.bytes, this.counted.responseBytes);
    this.kind!.noteEnd(bytes);
    variant?.of.noteVariant(variant.id, bytes < HEAVY.bytes && !variant.isSlow && !this.counted.isStopped);
  }

  private start<T>(kind: Kind, work: () => T): T {
    this.kind = kind;
    const startTime = performance.now();
    kind.noteStart(startTime);
    if (this.owner.hasEnded(Phase.Work)) this.noteEnd();
    else this.owner.execution = this;
    try {
      return work();
    } finally {
      const ms = performance.now() - startTime;
      kind.noteRun(ms);
      if (this.variant) this.variant.isSlow = ms >= HEAVY.ms;
    }
  }
}
