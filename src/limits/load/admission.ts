import { performance } from 'node:perf_hooks';
import type { RequestError } from '../../errors/request-error.js';
import { getOrCreate } from '../../values/collections.js';
import type { HeapGuard } from './heap-guard.js';
import { HEAVY, type Kind } from './kinds.js';
import { overloaded, SMALL_BYTES, Use, type Memory } from './memory.js';
import { Phase, type Owner } from './owner.js';
import { SLICE_MS, type Pacer, type Starts } from './pacer.js';

/** Shares of the heap's size. */
const ROOM = {
  /** For the input and results of all heavy requests, by their estimates. */
  heavy: 1 / 4,
  /** For input, when a light request asks. The difference keeps it from waiting behind the heavy ones. */
  light: 3 / 8,
  /** For input, when a small request asks. Beyond this it is refused, if the heap is really filling up. */
  small: 1 / 2,
  /** For bodies, when one is let in though they crowd the memory. */
  bodiesAtMost: 3 / 8,
  /** Live objects may fill this much when a request is let in within the room, and beyond it. */
  live: 0.6,
  liveBeyondRoom: 0.45,
  /** While all who are not waiting keep less than this, there is nothing to wait for. */
  idle: 1 / 32,
};
/** Beyond the room, a whole room's worth is let in over this time, since slow resolvers may hold far less than expected. */
const OVERDRAFT_MS = 1000;
/**
 * Beyond a few, heavy requests of one kind start no faster than results can be built. Started together, they would
 * all get their data together, and hold it while they wait for the processor.
 */
const SPACING = { freeStarts: 4, bytesPerMs: 512 * 1024, mostMs: 10 };
/** A line that has not moved for this long is refused, unless it waits for readers, who either finish or are cut off. */
const PATIENCE_MS = 30_000;

interface Ticket {
  readonly owner: Owner;
  readonly use: Use;
  readonly since: number;
  readonly bytes: () => number;
  readonly settle: (refusal?: RequestError) => void;
}

/** Requests of one kind or size. The lines take turns, and so do the variants within a line. */
interface Line {
  readonly key: unknown;
  readonly kind: Kind | undefined;
  /** By variant, in the order of their arrival. */
  readonly queues: Map<unknown, Set<Ticket>>;
  movedAt: number;
}

/** Makes heavy requests wait, before they take memory, until there is room and the event loop has time for them. */
export class Admission implements Starts {
  waitingCount = 0;
  readonly #memory: Memory;
  readonly #heap: HeapGuard;
  readonly #pacer: Pacer;
  readonly #lines = new Map<unknown, Line>();

  constructor(memory: Memory, heap: HeapGuard, pacer: Pacer) {
    this.#memory = memory;
    this.#heap = heap;
    this.#pacer = pacer;
  }

  /** Charges input before it is parsed or coerced. Gives a promise if that must wait, and refuses by throwing. */
  input(owner: Owner, bytes: number): Promise<void> | undefined {
    if (bytes <= SMALL_BYTES) {
      if (this.#memory.exceeds(Use.Input, ROOM.small) && this.#heap.isAbove(ROOM.live)) throw overloaded();
    } else if (bytes >= HEAVY.bytes || this.#isSliceOver() || !this.#hasRoom(Use.Input, bytes)) {
      const sizeClass = Math.round(Math.log2(bytes) / 2);
      return this.#wait(sizeClass, undefined, owner, Use.Input, () => bytes);
    }
    owner.addBytes(Use.Input, bytes);
    return undefined;
  }

  /** Gives a promise if the rest of a large body must wait before it is read. */
  body(owner: Owner): Promise<void> | undefined {
    return this.#hasRoom(Use.Body, 0) ? undefined : this.#wait('body', undefined, owner, Use.Body, () => 0);
  }

  /** Gives a promise if an execution must wait. A query gives up its place when its client leaves. */
  execution(
    owner: Owner,
    kind: Kind,
    variant: number | undefined,
    isQuery: boolean,
  ): Promise<void> | undefined {
    if (!kind.isHeavy && !kind.isTrialFull) return undefined;
    const most = this.#memory.heapBytes * ROOM.heavy;
    return this.#wait(kind, kind, owner, Use.Result, () => Math.min(kind.bytes, most), {
      variant,
      leavesOnAbort: isQuery,
    });
  }

  startNext(): boolean {
    const now = performance.now();
    const lines = [...this.#lines.values()].filter((line) => this.#mayStart(line, now));
    const line = lines.find((candidate) => this.#fits(candidate, now)) ?? this.#unblocked(lines);
    if (!line) {
      for (const stuck of lines) if (now - stuck.movedAt > PATIENCE_MS) refuseOverdue(stuck, now);
      return false;
    }
    const ticket = firstOf(line);
    ticket.owner.addBytes(ticket.use, ticket.bytes());
    line.movedAt = now;
    this.#lines.delete(line.key);
    this.#lines.set(line.key, line);
    ticket.settle();
    return true;
  }

  #wait(
    key: unknown,
    kind: Kind | undefined,
    owner: Owner,
    use: Use,
    bytes: () => number,
    { variant, leavesOnAbort }: { readonly variant?: unknown; readonly leavesOnAbort?: boolean } = {},
  ): Promise<void> {
    const since = performance.now();
    const line = getOrCreate(this.#lines, key, () => ({
      key,
      kind,
      queues: new Map<unknown, Set<Ticket>>(),
      movedAt: since,
    }));
    const tickets = getOrCreate(line.queues, variant, () => new Set<Ticket>());
    return new Promise((resolve, reject) => {
      const settle = (refusal?: RequestError): void => {
        tickets.delete(ticket);
        this.waitingCount--;
        // To the back of its line, if any are left.
        line.queues.delete(variant);
        if (tickets.size > 0) line.queues.set(variant, tickets);
        if (line.queues.size === 0) this.#lines.delete(key);
        if (refusal) reject(refusal);
        else resolve();
      };
      const ticket = { owner, use, since, bytes, settle };
      const leave = (): void => {
        if (tickets.has(ticket)) settle(overloaded());
      };
      tickets.add(ticket);
      this.waitingCount++;
      owner.after(Phase.Work, leave);
      if (leavesOnAbort) owner.onAbort(leave);
      this.#pacer.review();
    });
  }

  #isSliceOver(): boolean {
    const now = performance.now();
    return now - this.#pacer.sliceStart(now) > SLICE_MS;
  }

  #mayStart({ kind, movedAt }: Line, now: number): boolean {
    if (!kind || kind.running === 0) return true;
    if (kind.bytes < HEAVY.bytes) return !kind.isTrialFull;
    // While executions are paused, one more of a kind that is running would only pause too.
    if (kind.isTrialFull || this.#pacer.pausedCount > 0) return false;
    return (
      kind.running < SPACING.freeStarts ||
      now - movedAt > Math.min(kind.bytes / SPACING.bytesPerMs, SPACING.mostMs)
    );
  }

  #fits(line: Line, now: number): boolean {
    const { use, bytes: bytesOf } = firstOf(line);
    const bytes = bytesOf();
    const memory = this.#memory;
    if (use === Use.Result && bytes >= HEAVY.bytes && memory.isTooBackedUpFor(bytes)) {
      // This time does not count against its patience.
      line.movedAt = Math.max(line.movedAt, now - OVERDRAFT_MS);
      return false;
    }
    if (this.#hasRoom(use, bytes)) return true;
    const share = use === Use.Body ? 1 / 64 : bytes / (memory.heapBytes * ROOM.heavy);
    if (now - line.movedAt < OVERDRAFT_MS * share) return false;
    return use === Use.Body
      ? !memory.exceeds(Use.Body, ROOM.bodiesAtMost)
      : !this.#heap.isAbove(ROOM.liveBeyondRoom, bytes);
  }

  #hasRoom(use: Use, bytes: number): boolean {
    const memory = this.#memory;
    if (use === Use.Body) return !memory.isCrowdedWithBodies;
    if (bytes < HEAVY.bytes) return use === Use.Result || !memory.exceeds(use, ROOM.light, bytes);
    return (
      !memory.exceeds(Use.Input, ROOM.heavy, memory.charged[Use.Result] + bytes) &&
      !this.#heap.isAbove(ROOM.live, bytes)
    );
  }

  /** If only the waiting requests hold memory, the one that is furthest along goes on, so that it can free its own. */
  #unblocked(lines: readonly Line[]): Line | undefined {
    const waiting = new Set<Owner>();
    for (const line of this.#lines.values()) for (const { owner } of ticketsOf(line)) waiting.add(owner);
    let othersBytes = this.#memory.total;
    for (const owner of waiting) othersBytes -= owner.totalBytes;
    if (othersBytes > this.#memory.heapBytes * ROOM.idle) return undefined;
    return lines.toSorted((left, right) => {
      const [a, b] = [firstOf(left), firstOf(right)];
      return b.use - a.use || b.owner.bytesFor(Use.Input) - a.owner.bytesFor(Use.Input);
    })[0];
  }
}

function firstOf({ queues }: Line): Ticket {
  return queues.values().next().value!.values().next().value!;
}

function ticketsOf({ queues }: Line): Ticket[] {
  return [...queues.values()].flatMap((tickets) => [...tickets]);
}

function refuseOverdue(line: Line, now: number): void {
  for (const ticket of ticketsOf(line)) if (now - ticket.since > PATIENCE_MS) ticket.settle(overloaded());
}
