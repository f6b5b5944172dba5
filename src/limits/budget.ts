import { GraphQLError } from 'graphql';
import { requestError, type RequestError } from '../errors/request-error.js';
import { overLimit, type Limits } from './limits.js';
import { Footprint } from './load/footprint.js';
import type { Holder } from './load/heap-guard.js';
import type { Load } from './load/load.js';
import { overloaded } from './load/memory.js';
import { Pace } from './load/pace.js';
import { Phase, type Owner } from './load/owner.js';

const VALUES_PER_ERROR = 100;
const FEWEST_ERRORS_ALLOWED = 1000;

/** How often the clock and the heap are looked at. A small request never gets that far. */
const LOOK = { steps: 64, values: 16_384, bytes: 256 * 1024 };
const BYTES_PER_VALUE = 64;
/** Infinity would turn these small integers into doubles on the heap. */
const NEVER = 2 ** 30 - 1;

const HALF_DONE =
  'The server ran short of memory and stopped this mutation. Part of it may have been carried out.';

/**
 * Counts what one request's result uses of its limits, and stops it at the first that it exceeds. A value is paid
 * for before it is computed, so the work that is left when the budget runs out is itself within the limit. As the
 * counts grow, it has its `footprint` look at the heap and its `pace` at the clock.
 */
export class Budget implements Holder {
  /** Set once the response is abandoned. No resolver is called after that. */
  stoppedBy: RequestError | undefined = undefined;
  /** The length of the strings in the result so far. */
  textLength = 0;
  /** The most that custom scalars' objects add to the text. Infinity if that is unknown. */
  opaqueBytes = 0;
  /** Of the responses that are finished, which in a batch or a deferred response are several. */
  responseBytes = 0;

  readonly limits: Limits;
  readonly owner: Owner;
  readonly footprint: Footprint;
  readonly pace: Pace;

  // These are made for every request, and on Node 20 `private` members are much cheaper to set up than `#` ones.
  private spent = 0;
  private failures = 0;
  private freeSteps = LOOK.steps;
  /** What may be spent before anything needs checking. */
  private freeUpTo: number;
  private lookAtBytes = LOOK.bytes;
  private leavers: ((reason: RequestError) => void)[] | undefined = undefined;
  private haltError: GraphQLError | undefined = undefined;

  constructor(limits: Limits, load: Load, owner: Owner) {
    this.limits = limits;
    this.owner = owner;
    this.footprint = new Footprint(this, owner, load);
    this.pace = new Pace(this.footprint, load);
    this.freeUpTo = Math.min(limits.values, LOOK.values) | 0;
  }

  get left(): number {
    return this.limits.values - this.spent;
  }

  get values(): number {
    return this.spent;
  }

  get resultBytes(): number {
    return this.spent * BYTES_PER_VALUE + this.textLength;
  }

  get isStopped(): boolean {
    return this.stoppedBy !== undefined;
  }

  /** Unwinds an abandoned execution. As it has a path, graphql reuses it and builds no error per field. */
  get halt(): GraphQLError {
    return (this.haltError ??= new GraphQLError('The response was abandoned.', { path: [] }));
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
    if ((this.textLength += length) + this.footprint.otherBytes > this.lookAtBytes) this.look();
  }

  /** Counts memory that is no part of the result, such as a field that waits. */
  hold(bytes: number): void {
    if ((this.footprint.otherBytes += bytes) + this.textLength > this.lookAtBytes) this.look();
  }

  /** For a custom scalar's value that is too large to measure quickly. A few of those make the heap worth watching. */
  holdUnmeasured(): void {
    this.footprint.addUnmeasured();
    this.look();
  }

  /** Counts memory that a resolver or plugin keeps. Throws a `GraphQLError` if the response is abandoned. */
  charge(bytes: number): void {
    if (!this.footprint.addCharged(bytes)) this.shed(true);
    this.look();
    if (this.stoppedBy) throw this.stoppedBy.errors[0]!;
  }

  /** Before the text of a response of this size is built. */
  addResponse(bytes: number): void {
    if ((this.responseBytes += bytes) > this.limits.responseBytes)
      this.exceed('responseBytes', 'The response has too many bytes');
    else if (bytes > LOOK.bytes) this.look(bytes * 2);
  }

  /** Reads the clock, and tells whether whatever can wait should `pause`. */
  checkClock(): boolean {
    if (this.pace.isTimeToLook()) this.look();
    return this.pace.isOverdue;
  }

  /** Settles in a later turn of the event loop, and rejects as soon as the response is abandoned. */
  pause(): Promise<void> {
    this.hold(400);
    if (this.stoppedBy) return Promise.reject(this.halt);
    return new Promise((resolve, reject) =>
      this.pace.pause(() => (this.stoppedBy ? reject(this.halt) : resolve())),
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

  /** The first reason counts. */
  abandon(reason: RequestError): void {
    if (this.stoppedBy) return;
    this.stoppedBy = reason;
    this.freeSteps = 0;
    this.freeUpTo = -NEVER;
    this.pace.flush();
    if (this.leavers) this.letGoSoon();
  }

  /**
   * `leave` is called soon after the response is abandoned, to drop what a pending resolver would keep alive. A
   * mutation is never left like that, since what follows it, such as clearing a cache, must wait for its end.
   */
  onLetGo(leave: (reason: RequestError) => void): void {
    (this.leavers ??= []).push(leave);
    if (this.stoppedBy) this.letGoSoon();
  }

  /** The promise's outcome, or a rejection as soon as the request is let go of. */
  race<T>(promise: PromiseLike<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      promise.then(resolve, reject);
      this.onLetGo(reject);
    });
  }

  /** Ends the owner's work. If the response was abandoned, the signal tells the resolvers that are still running. */
  end(): void {
    if (this.stoppedBy && !this.owner.hasSideEffects) this.owner.abort();
    if (!this.stoppedBy) this.leavers = undefined;
    this.owner.end(Phase.Work);
  }

  shed(isAlone: boolean): void {
    if (isAlone) this.exceed('values', 'The response has more values than fit in memory');
    else
      this.abandon(this.owner.hasSideEffects ? requestError('SERVICE_UNAVAILABLE', HALF_DONE) : overloaded());
    this.owner.giveUp?.(this.stoppedBy!);
  }

  /** Looks at the heap and the clock. `reserve` is memory that is about to be allocated. */
  look(reserve = 0): void {
    this.lookAtBytes = this.textLength + this.footprint.otherBytes + LOOK.bytes;
    if (this.owner.hasEnded(Phase.Work)) return;
    if (this.textLength > this.limits.responseBytes)
      this.exceed('responseBytes', 'The response has too many bytes');
    this.footprint.report(reserve);
    this.pace.review();
  }

  /** Not at once, since it may be abandoned in the middle of an execution. */
  private letGoSoon(): void {
    queueMicrotask(() => {
      if (this.owner.hasSideEffects) return;
      for (const leave of this.leavers?.splice(0) ?? []) leave(this.stoppedBy!);
    });
  }

  private review(): boolean {
    if (this.spent > this.limits.values) this.exceed('values', 'The response has too many values');
    if (this.stoppedBy) return false;
    this.freeUpTo = Math.min(this.limits.values, this.spent + LOOK.values, NEVER) | 0;
    this.look();
    return !this.stoppedBy;
  }

  private reviewSteps(): boolean {
    if (this.stoppedBy) return false;
    this.freeSteps = LOOK.steps;
    this.checkClock();
    return !this.stoppedBy;
  }
}
