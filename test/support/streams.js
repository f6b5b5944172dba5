import { createClient as createSseClient } from 'graphql-sse';
import { createClient as createWsClient } from 'graphql-ws';
import WebSocket from 'ws';
import { until } from './server.js';

/** A stock client of each protocol. Over a WebSocket, `headers` travel as connection parameters. */
export const TRANSPORTS = {
  SSE: (url, headers) => createSseClient({ url, headers, retryAttempts: 0 }),
  WebSocket: (url, headers) =>
    createWsClient({
      url: url.replace('http', 'ws'),
      webSocketImpl: WebSocket,
      connectionParams: headers,
      retryAttempts: 0,
    }),
};

/** Gathers what a subscription gives. A WebSocket's error message is listed like a result with errors. */
export function watch(t, client, request) {
  const watched = { client, results: [], hasEnded: false };
  const end = (errors) => {
    if (errors) watched.results.push(Array.isArray(errors) ? { errors } : { transportError: errors });
    watched.hasEnded = true;
  };
  watched.stop = client.subscribe(typeof request === 'string' ? { query: request } : request, {
    next: (result) => watched.results.push(result),
    error: end,
    complete: () => end(),
  });
  watched.ended = () => until(() => watched.hasEnded).then(() => watched.results);
  watched.received = (count) => until(() => watched.results.length >= count).then(() => watched.results);
  t.after(() => Promise.resolve(client.dispose()).catch(() => {}));
  return watched;
}

/** The close code or the error's code that a watched subscription ended with. */
export const endingOf = ({ transportError, errors }) => transportError?.code ?? errors[0].extensions.code;

export const EXPIRY = { SSE: 'UNAUTHENTICATED', WebSocket: 4403 };
