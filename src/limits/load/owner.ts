import type { RequestError } from '../../errors/request-error.js';
import { getOrCreate } from '../../values/collections.js';
import { Use, type Memory } from './memory.js';

/** The phases of an owner's life. They end in either order: a mutation goes on after its client has left. */
export const enum Phase {
  /** Until the answer is ready or given up, or its stream has ended. */
  Work = 1,
  /** Until the reply has been handed to the system, or the connection has closed. */
  Delivery = 2,
  Both = 3,
}

/** What a transport does for an owner at shutdown. */
export interface Client {
  /** For a connection that would otherwise stay open: finishes what has begun, and then lets it go. */
  drain?(): void;
  /** Breaks the connection at once. */
  cut(): void;
}

interface Registry {
  readonly memory: Memory;
  remove(owner: Owner): void;
}

/**
 * Owns all that one request, event or socket keeps: its bytes, its signal, its state and its clean-ups. However it
 * ends, each of those is released exactly once.
 */
export class Owner {
  /** Its index in the registry. */
  slot = 0;
  client: Client | undefined = undefined;
  /** Set while its work is waiting. Stops that work and ends it, without waiting for its resolvers. */
  giveUp: ((reason: RequestError) => void) | undefined = undefined;
  /** Told when the work ends. It does the job of `after` for every request, and allocates nothing. */
  execution: { noteEnd(): void } | undefined = undefined;
  /** A mutation has begun, so trying again is not safe. */
  hasSideEffects = false;
  isAborted = false;

  // These are made for every request, and on Node 20 `private` members are much cheaper to set up than `#` ones.
  private readonly registry: Registry;
  private readonly charged: [number, number, number, number] = [0, 0, 0, 0];
  private openPhases: number;
  private cleanUps: { readonly phases: Phase; readonly run: () => void }[] | undefined = undefined;
  private abortListeners: (() => void)[] | undefined = undefined;
  private abortReason: unknown = undefined;
  private controller: AbortController | undefined = undefined;
  private states: Map<unknown, unknown> | undefined = undefined;

  constructor(registry: Registry, phases: Phase) {
    this.registry = registry;
    this.openPhases = phases;
  }

  get totalBytes(): number {
    return this.charged.reduce((sum, bytes) => sum + bytes);
  }

  /** Made on first use: most requests never look at it, and it costs as much as a small query. */
  get signal(): AbortSignal {
    this.controller ??= new AbortController();
    if (this.isAborted) this.controller.abort(this.abortReason);
    return this.controller.signal;
  }

  bytesFor(use: Use): number {
    return this.charged[use];
  }

  /** Sets the bytes that are kept for this use. Once the owner has ended, nothing more can be charged to it. */
  setBytes(use: Use, bytes: number): void {
    const whole = this.openPhases === 0 ? 0 : Math.ceil(bytes);
    this.registry.memory.charged[use] += whole - this.charged[use];
    this.charged[use] = whole;
  }

  addBytes(use: Use, bytes: number): void {
    this.setBytes(use, this.charged[use] + bytes);
  }

  /** Made once for each key, and dropped when the work ends. */
  state<T>(key: unknown, make: () => T): T {
    if (this.hasEnded(Phase.Work)) return make();
    return getOrCreate((this.states ??= new Map<unknown, unknown>()), key, make) as T;
  }

  abort(reason?: unknown): void {
    if (this.isAborted) return;
    this.isAborted = true;
    this.abortReason = reason;
    this.controller?.abort(reason);
    for (const listener of this.abortListeners?.splice(0) ?? []) listener();
  }

  /** The listener is called at once if the owner is aborted already. */
  onAbort(listener: () => void): void {
    if (this.isAborted) listener();
    else (this.abortListeners ??= []).push(listener);
  }

  hasEnded(phases: Phase): boolean {
    return (this.openPhases & phases) === 0;
  }

  /** Runs the clean-up once those phases have ended, which may be at once. It must not throw. */
  after(phases: Phase, run: () => void): void {
    if (this.hasEnded(phases)) run();
    else (this.cleanUps ??= []).push({ phases, run });
  }

  whenEnded(phases: Phase): Promise<void> {
    return new Promise((resolve) => this.after(phases, resolve));
  }

  /** May be called any number of times. */
  end(phases: Phase): void {
    const ending = this.openPhases & phases;
    if (ending === 0) return;
    const isLast = (this.openPhases &= ~phases) === 0;
    if (ending & Phase.Work) {
      this.release(Use.Result);
      this.execution?.noteEnd();
      this.states = this.giveUp = this.execution = undefined;
    }
    if (ending & Phase.Delivery) this.release(Use.Reply);
    const { cleanUps } = this;
    this.cleanUps = undefined;
    if (cleanUps) for (const { phases: awaited, run } of cleanUps) this.after(awaited, run);
    if (!isLast) return;
    // A use may have been charged again after its own phase had ended.
    for (let use = Use.Body; use <= Use.Reply; use++) this.release(use);
    this.client = undefined;
    this.registry.remove(this);
  }

  private release(use: Use): void {
    if (this.charged[use] !== 0) this.setBytes(use, 0);
  }
}

/** The owners of one endpoint that have not ended. */
export class Owners {
  readonly memory: Memory;
  /** Not a `Set`, whose discarded tables would keep requests alive into the old generation. */
  readonly #open: Owner[] = [];
  readonly #onEnd: () => void;

  constructor(memory: Memory, onEnd: () => void) {
    this.memory = memory;
    this.#onEnd = onEnd;
  }

  get count(): number {
    return this.#open.length;
  }

  open(phases: Phase): Owner {
    const owner = new Owner(this, phases);
    owner.slot = this.#open.push(owner) - 1;
    return owner;
  }

  /** A copy, so owners may end while the caller goes through it. */
  list(): Owner[] {
    return [...this.#open];
  }

  remove(owner: Owner): void {
    const last = this.#open.pop()!;
    if (last !== owner) this.#open[(last.slot = owner.slot)] = last;
    this.#onEnd();
  }
}
