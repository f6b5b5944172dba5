import { performance } from 'node:perf_hooks';
import type { Footprint } from './footprint.js';
import type { Load } from './load.js';
import { SLICE_MS, type Runner } from './pacer.js';

const LOOK_EVERY_MS = 5;
/** On graphql-js a list may run this far into a slice, since pausing it takes a promise for each remaining item. */
const LIST_SLICE_MS = 400;
/** With this many quick items left, making those promises would take longer than completing the items. */
const THIN_LIST = { done: 20_000, left: 100_000 };

/** Decides when one request must pause, and keeps the pieces of it that have. */
export class Pace implements Runner {
  /** It has had the event loop for long enough, or lacks memory, so whatever can wait should pause. */
  isOverdue = false;
  since = 0;
  excusedUntil = 0;
  servedMs = 0;
  readonly footprint: Footprint;

  // These are made for every request, and on Node 20 `private` members are much cheaper to set up than `#` ones.
  private readonly load: Load;
  private lookAtTime = 0;
  private thinSlices = 0;
  private paused: (() => void)[] | undefined = undefined;
  private next = 0;

  constructor(footprint: Footprint, load: Load) {
    this.footprint = footprint;
    this.load = load;
  }

  get hasPaused(): boolean {
    return this.paused !== undefined;
  }

  /** A request is left alone for its first few milliseconds, so that a small one never pauses. */
  isTimeToLook(): boolean {
    const now = performance.now();
    if (this.lookAtTime !== 0) return now > this.lookAtTime;
    this.lookAtTime = now + LOOK_EVERY_MS;
    this.load.pacer.sliceStart(now);
    return false;
  }

  /** Sets `isOverdue` if the request must pause. */
  review(): void {
    const now = performance.now();
    const isLate = now - this.load.pacer.sliceStart(now) > SLICE_MS;
    this.since ||= now;
    this.lookAtTime = now + LOOK_EVERY_MS;
    if (this.isOverdue || now < this.excusedUntil || !(isLate || this.footprint.isHeldBack)) return;
    // Finishing frees its memory, so it gets one slice to try, as it would with no pacing at all.
    if (this.excusedUntil === 0 && this.servedMs === 0 && this.footprint.isCrowdedOut)
      this.excusedUntil = now + SLICE_MS;
    else this.load.pacer.markOverdue(this);
  }

  /** For an overdue list on graphql-js. True if it should go on from `index` instead of pausing each item. */
  excusesList(index: number, length: number): boolean {
    const now = performance.now();
    let until = this.load.pacer.sliceStart(now) + LIST_SLICE_MS;
    if (until <= now) {
      if (length - index < THIN_LIST.left || index < THIN_LIST.done * (this.thinSlices + 1)) return false;
      this.thinSlices++;
      until = now + SLICE_MS;
    }
    this.excusedUntil = until;
    this.isOverdue = false;
    return true;
  }

  /** `resume` is called in a later turn of the event loop. */
  pause(resume: () => void): void {
    (this.paused ??= []).push(resume);
    this.load.pacer.addPaused(this);
  }

  /** Calls the piece that has waited longest. There must be one. */
  resumeNext(): void {
    const paused = this.paused!;
    const resume = paused[this.next++]!;
    if (this.next * 2 >= paused.length) {
      this.paused = this.next < paused.length ? paused.slice(this.next) : undefined;
      this.next = 0;
    }
    if (!this.paused) this.load.pacer.removePaused(this);
    resume();
  }

  /** Calls every paused piece, so that a stopped request unwinds at once. */
  flush(): void {
    while (this.paused) this.resumeNext();
  }
}
