import { performance } from 'node:perf_hooks';
import { GraphQLError } from 'graphql';
import { requestError, type RequestError } from '../errors/request-error.js';
import type { HeapGuard, Holder } from './load/heap-guard.js';
import { usedHeapBytes } from './load/heap.js';
import { overLimit, type Limits } from './limits.js';
import type { Pacer, Runner } from './load/pacer.js';

const VALUES_PER_ERROR = 100;
const FEWEST_ERRORS_ALLOWED = 1000;

/** How often the clock and the heap are looked at. A small request never gets that far. */
const LOOK = { steps: 64, values: 16_384, bytes: 256 * 1024, ms: 5 };
const BYTES_PER_VALUE = 64;
/** Infinity would turn these small integers into doubles on the heap. */
const NEVER = 2 ** 30 - 1;
/** The heap grows by up to this much of garbage alone. */
const YOUNG_BYTES = 48 * 1024 * 1024;

const UNMEASURED = { share: 1 / 64, most: 8 };

/** What the requests of one endpoint have in common. */
export interface Shared {
  readonly heap: HeapGuard;
  readonly pacer: Pacer;
}

/**
 * What one request may still use, and whether it may go on. A value is paid for before it is computed, so
 * the work that is left when the budget runs out is itself within the limit.
 */
export class Budget implements Holder {
  /** Set once the response is abandoned. No resolver is called after that. */
  stoppedBy: RequestError | undefined = undefined;
  /** It has had the event loop for long enough, so what can wait should `pause`. */
  isOverdue = false;
  /** The length of the strings in the result so far. */
  textLength = 0;
  /** The most that custom scalars' objects add to the text. Infinity if that is unknown. */
  opaqueBytes = 0;
  /** A mutation has begun, so trying again is not safe. */
  hasSideEffects = false;
  /** Of the responses that are finished, which in a batch or a deferred response are several. */
  responseBytes = 0;
  /** Called if it is shed while it waits. */
  onShed: (() => void) | undefined = undefined;
  /** What `batch` keeps for the request. */
  loaders: Map<object, unknown> | undefined = undefined;

  // These are made for every request, and on Node 20 `private` members are much cheaper to set up than `#` ones.
  readonly limits: Limits;
  private readonly shared: Shared;
  private valuesLeft: number;
  private spent = 0;
  private freeSteps = LOOK.steps;
  /** What may be spent before anything needs checking. */
  private freeUpTo: number;
  private failures = 0;
  private otherBytes = 0;
  private unmeasured = 0;
  private isReleased = false;
  private lookAtBytes = LOOK.bytes;
  private lookAtTime = 0;
  private lastHeap = 0;
  private heapGrowth = 0;
  private runner: Runner | undefined = undefined;
  private haltError: GraphQLError | undefined = undefined;

  constructor(limits: Limits, shared: Shared) {
    this.limits = limits;
    this.shared = shared;
    this.valuesLeft = limits.values;
    this.freeUpTo = Math.min(limits.values, LOOK.values) | 0;
  }

  get left(): number {
    return this.valuesLeft - this.spent;
  }

  get values(): number {
    return this.spent;
  }

  get isStopped(): boolean {
    return this.stoppedBy !== undefined;
  }

  get heldBytes(): number {
    const counted = this.spent * BYTES_PER_VALUE + this.textLength + this.otherBytes;
    return Math.max(counted, this.heapGrowth - YOUNG_BYTES);
  }

  /** Unwinds an abandoned execution. As it has a path, graphql reuses it and builds no error per field. */
  get halt(): GraphQLError {
    return (this.haltError ??= new GraphQLError('The response was abandoned.', { path: [] }));
  }

  /** For one event of a subscription. */
  fresh(): Budget {
    return new Budget(this.limits, this.shared);
  }

  /** False if the response is abandoned. This and `step` are kept tiny, so that V8 inlines them everywhere. */
  spend(values: number): boolean {
    return (this.spent += values) <= this.freeUpTo || this.review();
  }

  /** To be called before each resolver. False if the response is abandoned. */
  step(): boolean {
    return --this.freeSteps > 0 || this.reviewSteps();
  }

  addText(length: number): void {
    if ((this.textLength += length) + this.otherBytes > this.lookAtBytes) this.look();
  }

  /** Counts memory that is no part of the result: the document, the variables, a field that waits. */
  hold(bytes: number): void {
    if ((this.otherBytes += bytes) + this.textLength > this.lookAtBytes) this.look();
  }

  /** For a custom scalar's value that is too large to measure quickly. A few of those make the heap worth watching. */
  holdUnmeasured(): void {
    if (this.unmeasured++ < UNMEASURED.most) this.otherBytes += this.shared.heap.bytes * UNMEASURED.share;
    this.look();
  }

  /** Before the text of a response of this size is built. */
  addResponse(bytes: number): void {
    if ((this.responseBytes += bytes) > this.limits.responseBytes)
      this.exceed('responseBytes', 'The response has too many bytes');
    else if (bytes > LOOK.bytes) this.watch(bytes * 2);
  }

  /** Looks at the clock, and gives `isOverdue`. */
  pace(): boolean {
    const now = performance.now();
    if (this.lookAtTime === 0) this.lookAtTime = now + LOOK.ms;
    else if (now > this.lookAtTime) this.look();
    return this.isOverdue;
  }

  /** Whether the items from `index` on should `pause`. Only while it is overdue. */
  pausesList(index: number, length: number): boolean {
    return (this.isOverdue = !this.shared.pacer.excuses(this.runner!, index, length));
  }

  /** Only while it is overdue. Settles in a later turn of the event loop, and rejects if it is abandoned by then. */
  pause(): Promise<void> {
    this.hold(400);
    return new Promise((resolve, reject) =>
      this.shared.pacer.pause(this.runner!, () => {
        // One slow resolver may be all of this turn.
        this.lastHeap ||= usedHeapBytes();
        return this.stoppedBy ? reject(this.halt) : resolve();
      }),
    );
  }

  /** Stops a flood of errors early. The margin is for failures that do not end up in the response. */
  countFailure(): void {
    this.checkErrors(++this.failures / 2);
  }

  /** An error takes about a hundred times as long as a value. */
  checkErrors(count: number): void {
    if (count > Math.max(FEWEST_ERRORS_ALLOWED, this.limits.values / VALUES_PER_ERROR))
      this.exceed(
        'values',
        `The response has too many errors, each of which counts as ${VALUES_PER_ERROR} values`,
      );
  }

  exceed(limit: 'values' | 'responseBytes', problem: string): void {
    if (!this.stoppedBy) this.abandon(overLimit(this.limits, limit, problem));
  }

  abandon(reason: RequestError): void {
    this.stoppedBy ??= reason;
    this.freeSteps = 0;
    this.freeUpTo = -NEVER;
  }

  shed(isAlone: boolean): void {
    if (isAlone) this.exceed('values', 'The response has more values than fit in memory');
    else this.abandon(this.hasSideEffects ? requestError('SERVICE_UNAVAILABLE', HALF_DONE) : overloaded());
    this.onShed?.();
  }

  /** Once nothing of the request is running any more. */
  release(): void {
    if (this.runner) this.shared.heap.release(this);
    this.isReleased = true;
    this.lookAtBytes = NEVER;
    this.isOverdue = false;
  }

  /** Also starts the slice, if none is under way. */
  look(): void {
    if (this.isReleased) return;
    const now = performance.now();
    this.lookAtTime = now + LOOK.ms;
    this.lookAtBytes = this.textLength + this.otherBytes + LOOK.bytes;
    if (this.textLength > this.limits.responseBytes)
      this.exceed('responseBytes', 'The response has too many bytes');
    this.watch(0);
  }

  private review(): boolean {
    if (this.spent > this.valuesLeft) this.exceed('values', 'The response has too many values');
    if (this.stoppedBy) return false;
    this.freeUpTo = Math.min(this.valuesLeft, this.spent + LOOK.values, NEVER) | 0;
    this.look();
    return !this.stoppedBy;
  }

  private reviewSteps(): boolean {
    if (this.stoppedBy) return false;
    this.freeSteps = LOOK.steps;
    this.pace();
    return !this.stoppedBy;
  }

  private watch(reserve: number): void {
    if (this.isReleased) return;
    this.runner ??= this.shared.pacer.join(() => {
      this.isOverdue = false;
      this.lastHeap = 0;
    });
    // Within one turn of the event loop, what the heap gains is this request's, whatever its resolvers hold.
    const used = usedHeapBytes();
    if (this.lastHeap > 0) this.heapGrowth = Math.max(0, this.heapGrowth + used - this.lastHeap);
    this.lastHeap = used;
    this.shared.heap.note(this, reserve);
    this.isOverdue = this.shared.pacer.isOverdue(this.runner, performance.now());
  }
}

const HALF_DONE =
  'The server ran short of memory and stopped this mutation. Part of it may have been carried out.';

export function overloaded(): RequestError {
  return requestError('SERVICE_UNAVAILABLE', 'The server is short of memory. Try again shortly.', {
    status: 503,
    headers: { 'retry-after': '1' },
  });
}
