import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import type { Payload, ResponseStream } from '../../errors/response.js';
import { attempt } from '../../values/promises.js';
import type { ErrorFormatter } from '../../errors/formatter.js';
import type { ClientRequest } from '../client-request.js';
import { overLimit, type Limits } from '../../limits/limits.js';
import { requestError, type RequestError } from '../../errors/request-error.js';

export interface StreamSource {
  /** Undefined at the end. */
  read(): Promise<Payload | undefined>;
  /** Called once, on every way out, even while a read is pending. */
  release(): unknown;
}

/** How long a reader with a full buffer may go without reading anything. */
const STALL_MS = 5000;
const POLL_MS = 20;
/** A source that never waits must not keep the process from everything else. */
const READS_PER_TURN = 100;
const LONGEST_TIMER = 2 ** 31 - 1;

/** Reads a source for as long as the client listens, keeps up and has credentials. */
export class ResultStream implements ResponseStream {
  failure: Payload | undefined;
  isInterrupted = false;
  bufferedBytes = (): number => 0;
  rework: ResponseStream['rework'];
  readonly #source: StreamSource;
  readonly #request: ClientRequest;
  readonly #limits: Limits;
  readonly #formatter: ErrorFormatter;
  #wake: ((nothing: undefined) => void) | undefined;
  #expiry: NodeJS.Timeout | undefined;
  #reads = 0;
  #hasEnded = false;

  constructor(source: StreamSource, request: ClientRequest, limits: Limits, formatter: ErrorFormatter) {
    this.#source = source;
    this.#request = request;
    this.#limits = limits;
    this.#formatter = formatter;
    // The client may have left while the source was being set up.
    if (request.signal.aborted) this.end();
    else request.signal.addEventListener('abort', () => this.end(), { once: true });
    this.#watchExpiry();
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
    clearTimeout(this.#expiry);
    this.#request.budget.release();
    this.#wake?.(undefined);
    void attempt(
      () => this.#source.release(),
      (error) => isAbort(error) || this.#formatter.log(error),
    );
    // A generator that is waiting cannot be returned from. Only the signal reaches it.
    this.#request.abort();
  }

  interrupt(reason: RequestError): void {
    this.isInterrupted ||= !this.#hasEnded;
    this.end(reason);
  }

  async #read(): Promise<Payload | undefined> {
    if (++this.#reads % READS_PER_TURN === 0) await nextTurn();
    if (this.bufferedBytes() > this.#limits.streamBytes) await this.#waitForRoom();
    const payload = this.#hasEnded ? undefined : await this.#source.read();
    return payload && this.rework ? this.rework(payload) : payload;
  }

  async #waitForRoom(): Promise<void> {
    let least = Infinity;
    let progressAt = 0;
    for (
      let bytes;
      !this.#hasEnded && (bytes = this.bufferedBytes()) > this.#limits.streamBytes;
      await sleep(POLL_MS)
    ) {
      if (bytes < least) [least, progressAt] = [bytes, performance.now()];
      if (performance.now() - progressAt > STALL_MS) {
        throw overLimit(
          this.#limits,
          'streamBytes',
          'The client reads too slowly, and too many bytes are waiting',
        );
      }
    }
  }

  #watchExpiry(): void {
    const left = this.#request.expiresAt - Date.now();
    if (this.#hasEnded || left === Infinity) return;
    if (left <= 0) this.end(requestError('UNAUTHENTICATED', 'The credentials have expired.'));
    else this.#expiry = setTimeout(() => this.#watchExpiry(), Math.min(left, LONGEST_TIMER));
  }
}

function isAbort(error: unknown): boolean {
  return error instanceof Error && error.name === 'AbortError';
}
