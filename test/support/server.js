import express from 'express';
import { graphfold, listen } from 'graphfold';
import './project.js';

export async function start(t, app) {
  const server = await listen(app, { port: 0, host: '127.0.0.1' });
  t.after(() => {
    server.close();
    server.closeAllConnections();
  });
  return { server, origin: `http://127.0.0.1:${server.address().port}` };
}

export async function send(url, init) {
  const response = await fetch(url, init);
  const text = await response.text();
  const body = /json/.test(response.headers.get('content-type')) && text ? JSON.parse(text) : undefined;
  return { status: response.status, headers: response.headers, text, body };
}

export function clientOf(url) {
  const post = (body, headers) =>
    send(url, {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...headers },
      body: typeof body === 'string' || body instanceof Uint8Array ? body : JSON.stringify(body),
    });
  return {
    url,
    post,
    get: (params, headers) => send(`${url}?${new URLSearchParams(params)}`, { headers }),
    ask: async (query, variables, headers) => (await post({ query, variables }, headers)).body,
  };
}

/** An endpoint on a real socket. `logged` gathers what `onError` is given. */
export async function serve(t, options, { framework = express, before = [] } = {}) {
  const logged = [];
  const endpoint = await graphfold({
    onError: (error, details) => logged.push({ error, ...details }),
    ...options,
  });
  const app = framework();
  for (const middleware of before) app.use(middleware);
  app.use('/graphql', endpoint);
  const { server, origin } = await start(t, app);
  return { ...clientOf(`${origin}/graphql`), endpoint, server, logged };
}

export function codesOf(body) {
  return body.errors?.map((error) => error.extensions?.code);
}

export async function until(condition, what = String(condition)) {
  for (let tries = 0; tries < 2000; tries++) {
    const value = await condition();
    if (value) return value;
    await new Promise((resolve) => setTimeout(resolve, 10));
  }
  throw new Error(`Gave up waiting for ${what}`);
}
