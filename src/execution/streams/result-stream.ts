import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import type { Payload, ResponseStream } from '../../errors/response.js';
import { attempt } from '../../values/promises.js';
import type { ErrorFormatter } from '../../errors/formatter.js';
import type { ClientRequest } from '../client-request.js';
import { overLimit } from '../../limits/limits.js';
import type { Memory } from '../../limits/load/memory.js';
import { Phase } from '../../limits/load/owner.js';
import { callAt } from '../../limits/timeout.js';
import { requestError, type RequestError } from '../../errors/request-error.js';

export interface StreamSource {
  /** Undefined at the end. */
  read(): Promise<Payload | undefined>;
  /** Called once, on every way out, even while a read is pending. */
  release(): unknown;
}

/** While unread replies are short of memory, a reader may be only this far behind. */
const BACKED_UP_BYTES = 16 * 1024;
const POLL_MS = 20;
/** A source that never waits must not keep the process from everything else. */
const READS_PER_TURN = 100;

/** Reads a source for as long as the client listens, keeps up and has credentials. */
export class ResultStream implements ResponseStream {
  failure: Payload | undefined;
  isInterrupted = false;
  reader: ResponseStream['reader'];
  rework: ResponseStream['rework'];
  readonly #source: StreamSource;
  readonly #request: ClientRequest;
  readonly #memory: Memory;
  readonly #formatter: ErrorFormatter;
  #wake: ((nothing: undefined) => void) | undefined;
  #reads = 0;
  #hasEnded = false;

  constructor(source: StreamSource, request: ClientRequest, memory: Memory, formatter: ErrorFormatter) {
    this.#source = source;
    this.#request = request;
    this.#memory = memory;
    this.#formatter = formatter;
    // The client may have left while the source was being set up.
    request.owner.onAbort(() => this.end());
    const expire = (): void => this.end(requestError('UNAUTHENTICATED', 'The credentials have expired.'));
    request.owner.after(Phase.Work, callAt(request.expiresAt, expire));
  }

  next(): Promise<Payload | undefined> {
    return new Promise((resolve) => {
      if (this.#hasEnded) return resolve(undefined);
      this.#wake = resolve;
      this.#read().then(
        (payload) => (payload ? resolve(payload) : this.end()),
        (error: unknown) => this.end(error ?? new Error('The source of a stream failed without a reason.')),
      );
    });
  }

  end(failure?: unknown): void {
    if (this.#hasEnded) return;
    this.#hasEnded = true;
    if (failure !== undefined) this.failure = this.#formatter.interruption(failure);
    this.#wake?.(undefined);
    void attempt(
      () => this.#source.release(),
      (error) => isAbort(error) || this.#formatter.log(error),
    );
    // A generator that is waiting cannot be returned from. Only the signal reaches it.
    this.#request.owner.abort();
    this.#request.owner.end(Phase.Work);
  }

  interrupt(reason: RequestError): void {
    this.isInterrupted ||= !this.#hasEnded;
    this.end(reason);
  }

  async #read(): Promise<Payload | undefined> {
    if (++this.#reads % READS_PER_TURN === 0) await nextTurn();
    if (this.#isBehind()) await this.#waitForRoom();
    const payload = this.#hasEnded ? undefined : await this.#source.read();
    return payload && this.rework ? this.rework(payload) : payload;
  }

  #isBehind(): boolean {
    const { streamBytes } = this.#request.budget.limits;
    const most = this.#memory.isBackedUp ? Math.min(BACKED_UP_BYTES, streamBytes) : streamBytes;
    return (this.reader?.unsentBytes ?? 0) > most;
  }

  async #waitForRoom(): Promise<void> {
    for (; !this.#hasEnded && this.#isBehind(); await sleep(POLL_MS)) {
      if (!this.reader!.isStalled) continue;
      const problem = 'The client reads too slowly, and too many bytes are waiting';
      throw overLimit(this.#request.budget.limits, 'streamBytes', problem);
    }
  }
}

function isAbort(error: unknown): boolean {
  return error instanceof Error && error.name === 'AbortError';
}
