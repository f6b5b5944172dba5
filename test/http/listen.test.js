import assert from 'node:assert/strict';
import { test } from 'node:test';
import express5 from 'express';
import express4 from 'express4';
import { graphfold, listen } from 'graphfold';
import { clientOf, send, start } from '../support/server.js';

for (const [version, express] of [
  [4, express4],
  [5, express5],
]) {
  test(`Express ${version}: sub-apps, overrides and middleware work under listen()`, async (t) => {
    const [app, sub] = [express(), express()];
    app.response.shout = function (text) {
      this.send(text.toUpperCase());
    };
    sub.response.shout = function (text) {
      this.send(`sub ${text}`);
    };
    sub.get('/in', (req, res) => res.shout(`${req.app === sub} ${req.query.a}`));
    sub.use(
      '/graphql',
      await graphfold({
        typeDefs: 'type Query { ip: String }',
        rootValue: { ip: (_args, { req }) => req.ip },
      }),
    );
    app.use(express.json(), (req, res, next) => next(void (res.locals.method = req.method)));
    app.use('/sub', sub);
    app.all('/sub/after', (req, res) =>
      res.shout(`${req.app === app} ${res.locals.method} ${req.body?.a} ${req.late}`),
    );
    app.get('/fail', () => assert.fail('boom'));
    app.use((error, _req, res, _next) => res.status(418).send(error.message));
    const { origin, server } = await start(t, app);
    app.request.late = 'late';
    let isNative;
    server.prependListener('request', (req, res) => {
      isNative = Object.getPrototypeOf(req) === app.request && Object.getPrototypeOf(res) === app.response;
    });

    assert.equal((await send(`${origin}/sub/in?a=1`)).text, 'sub true 1');
    assert.equal((await clientOf(`${origin}/sub/after`).post({ a: 2 })).text, 'TRUE POST 2 LATE');
    assert.deepEqual(await clientOf(`${origin}/sub/graphql`).ask('{ ip }'), { data: { ip: '127.0.0.1' } });
    assert.deepEqual([(await send(`${origin}/fail`)).status, isNative], [418, true]);
    await assert.rejects(listen(app, { port: server.address().port, host: '127.0.0.1' }), {
      code: 'EADDRINUSE',
    });
  });
}
