import type { IncomingMessage } from 'node:http';
import type { ErrorFormatter } from '../errors/formatter.js';

const MOST_NOTICES = 50;

/** Logs why a client was turned away, where that client cannot show it: a browser hides a handshake's reply. */
export class Notices {
  readonly #formatter: ErrorFormatter;
  readonly #given = new Set<string>();

  constructor(formatter: ErrorFormatter) {
    this.#formatter = formatter;
  }

  /** Once for each text, since clients retry, and only so many in all. */
  log(reason: string): string {
    if (this.#given.size < MOST_NOTICES && this.#given.size < this.#given.add(reason).size)
      this.#formatter.log(Object.assign(new Error(reason), { stack: reason }));
    return reason;
  }
}

/** For a WebSocket handshake that has arrived as an ordinary GET. */
export function whyNotUpgraded({ headers }: IncomingMessage): string {
  return headers.upgrade && /upgrade/i.test(headers.connection ?? '')
    ? 'This endpoint serves no WebSocket, because it was never attached. Call endpoint.attach(server, path).'
    : 'A WebSocket handshake arrived without its "Upgrade" and "Connection" headers. Have the proxy pass them on.';
}

export const NO_SINGLE_CONNECTION =
  "Use GET or POST. graphql-sse's single connection mode, which begins with a PUT, is not supported: set singleConnection: false.";

export const NO_UPLOADS =
  'A POST needs the Content-Type application/json or application/graphql. To take files, the server must add uploads() from "graphfold/uploads" to "plugins".';
