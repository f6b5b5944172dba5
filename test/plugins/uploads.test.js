import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import fs, { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { syncBuiltinESMExports } from 'node:module';
import { join } from 'node:path';
import { buffer, json, text } from 'node:stream/consumers';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import express from 'express';
import express4 from 'express4';
import { loadSchema } from 'graphfold';
import { auth } from 'graphfold/auth';
import { cache } from 'graphfold/cache';
import { uploads } from 'graphfold/uploads';
import { buildASTSchema, graphql, GraphQLError, parse } from 'graphql';
import { CLI, run, runNode, startServer } from '../support/cli.js';
import { makeProject, plain, problemsOf, REPOSITORY } from '../support/project.js';
import { randomOf } from '../support/random.js';
import { codesOf, send, serve, until } from '../support/server.js';
import { TRANSPORTS, watch } from '../support/streams.js';

const SDL = `
  input Post { title: String, files: [Upload!], constructor: Upload }
  type Query { peek(file: Upload!): String }
  type Mutation { one(file: Upload!): String, many(files: [Upload!]!): [String], post(post: Post!): [String] }`;
const ONE = { query: 'mutation($file: Upload!) { one(file: $file) }', variables: { file: null } };
const MANY = 'mutation($files: [Upload!]!) { many(files: $files) }';
const TO_FILE = { 0: ['variables.file'] };
const HEADERS = { 'content-type': 'multipart/form-data; boundary=cut', 'graphql-require-preflight': '1' };
const END = '--cut--\r\n';

const describe = async (file) => `${file.filename}:${await text(file.createReadStream())}`;
const head = (name, filename) =>
  `--cut\r\nContent-Disposition: form-data; name="${name}"${filename === undefined ? '' : `; filename="${filename}"`}\r\n\r\n`;
const field = (name, value) =>
  `${head(name)}${typeof value === 'string' ? value : JSON.stringify(value)}\r\n`;
const file = (name, content = 'hi', filename = 'a.txt') => `${head(name, filename)}${content}\r\n`;
const opening = (operations = ONE, map = TO_FILE) => field('operations', operations) + field('map', map);
const WHOLE = opening() + file(0) + END;

// The files have no names, so the handles tell what is on disk.
const opened = [];
const { open } = fs.promises;
fs.promises.open = async (path, ...rest) => {
  const handle = await open(path, ...rest);
  opened.push({ path: String(path), handle });
  return handle;
};
syncBuiltinESMExports();

async function serveUploads(t, { one = describe, limits, ...options } = {}, settings = {}, mounting = {}) {
  const folder = join(makeProject(), 'spool');
  const Mutation = {
    one: (_root, args) => one(args.file),
    many: (_root, { files }) => Promise.all(files.map(describe)),
    post: (_root, { post }) => Promise.all([...post.files, post.constructor].map(describe)),
  };
  const served = await serve(
    t,
    {
      typeDefs: SDL,
      limits,
      ...options,
      resolvers: { Query: { peek: (_root, args) => one(args.file) }, Mutation, ...options.resolvers },
      plugins: [uploads({ folder, ...settings }), ...(options.plugins ?? [])],
    },
    mounting,
  );
  const held = () =>
    opened
      .filter(({ path, handle }) => path.startsWith(folder) && handle.fd !== -1)
      .map(({ handle }) => handle);
  return {
    ...served,
    folder,
    held,
    emptied: () => until(() => held().length === 0 && readdirSync(folder).length === 0),
    upload: (body, headers) =>
      send(served.url, { method: 'POST', headers: { ...HEADERS, ...headers }, body }),
    begin(start = `${opening()}${head(0, 'a.txt')}the first bytes`) {
      const client = request(served.url, { method: 'POST', headers: HEADERS }).on('error', () => {});
      const reply = new Promise((resolve) => client.on('response', resolve)).then(async (response) => ({
        status: response.statusCode,
        body: await json(response),
      }));
      client.write(start);
      return Object.assign(client, { reply });
    },
  };
}

/** Makes the plugin's waits of a minute short. */
function hurry(t, ms) {
  const { setTimeout } = globalThis;
  t.mock.method(globalThis, 'setTimeout', (work, delay, ...rest) =>
    setTimeout(work, delay === 60_000 ? ms : delay, ...rest),
  );
}

test('a resolver gets a file that it may await or use at once, and read twice', async (t) => {
  const bytes = Buffer.from(Array.from({ length: 700_000 }, (_, index) => (index * 7) % 251));
  const seen = {};
  const { url, emptied } = await serveUploads(t, {
    async one(upload) {
      const { createReadStream, ...members } = await upload;
      Object.assign(seen, { members, filename: upload.filename, isPromise: upload instanceof Promise });
      seen.reads = await Promise.all([buffer(createReadStream()), buffer(upload.createReadStream())]);
      for await (seen.start of createReadStream({ encoding: 'hex', highWaterMark: 2 })) break;
      return 'ok';
    },
  });
  const body = new FormData();
  body.append('operations', JSON.stringify(ONE));
  body.append('map', JSON.stringify({ é: ['variables.file'] }));
  body.append('é', new Blob([bytes], { type: 'image/png' }), 'Ünï 写真 🎉.png');
  const reply = await send(url, { method: 'POST', headers: { 'apollo-require-preflight': 'true' }, body });
  assert.deepEqual(reply.body, { data: { one: 'ok' } });
  assert.deepEqual(seen, {
    members: { filename: 'Ünï 写真 🎉.png', mimetype: 'image/png', encoding: '7bit' },
    filename: 'Ünï 写真 🎉.png',
    isPromise: true,
    reads: [bytes, bytes],
    start: '0007',
  });
  await emptied();
});

test('paths may be nested, in lists, repeated and batched, on both ways of executing', async (t) => {
  for (const compile of [false, 'always']) {
    const { upload, emptied } = await serveUploads(t, { batching: true, compile });
    const post = {
      query: 'mutation($post: Post!) { post(post: $post) }',
      variables: { post: { files: [null, {}], constructor: 'c.txt' } },
    };
    const map = {
      a: ['1.variables.post.files.1', '0.variables.file'],
      b: ['1.variables.post.files.0'],
      c: ['1.variables.post.constructor'],
    };
    const files = file('c', '', 'c') + file('a', 'A', 'a') + file('b', 'B', 'b');
    assert.deepEqual((await upload(opening([ONE, post], map) + files + END)).body, [
      { data: { one: 'a:A' } },
      { data: { post: ['b:B', 'a:A', 'c:'] } },
    ]);
    await emptied();
  }
});

test('a filename loses its folders and control characters', async (t) => {
  const { upload } = await serveUploads(t);
  for (const [given, expected] of [
    ['../../etc/passwd', 'passwd'],
    ['C:\\Users\\ada\\a.txt', 'a.txt'],
    ['a/..', ''],
    [`x"; filename*=UTF-8''..%2Fa%00b%0A.txt; y="`, 'a_b_.txt'],
  ])
    assert.equal((await upload(opening() + file(0, 'hi', given) + END)).body.data.one, `${expected}:hi`);
});

test('a bad request is refused with its reason, runs nothing and leaves nothing', async (t) => {
  let runs = 0;
  const { upload, emptied, logged } = await serveUploads(t, { one: () => runs++ });
  const mapped = (path, variables = '{"file":null,"list":[null],"n":1,"__proto__":{"a":null}}') =>
    opening(`{"query":"{a}","variables":${variables}}`, { 0: [path] }) + file(0) + END;
  const noNull =
    'nope __proto__ __proto__.a constructor constructor.prototype.a file.a list.1 list.00 list.length list n';
  for (const [body, message, headers] of [
    [WHOLE, /Add the header "GraphQL-Require-Preflight: 1"/, { 'graphql-require-preflight': '' }],
    [WHOLE, /names no boundary/, { 'content-type': 'multipart/form-data' }],
    ['', /not valid: Unexpected end of form/],
    [opening() + file(0), /not valid: Unexpected end of form/],
    [`${opening()}${file(0)}--cut\r\nno header\r\n\r\n`, /not valid: Malformed part header/],
    [END, /"operations" is missing/],
    [field('operations', ONE) + END, /"map" is missing/],
    [field('map', TO_FILE) + field('operations', ONE) + END, /"map" is out of place/],
    [field('operations', ONE) + file(0) + field('map', TO_FILE) + END, /file "0" is out of place/],
    [opening() + file(0) + field('operations', ONE) + END, /"operations" is out of place/],
    [opening() + field(0, 'hi') + END, /"0" must be a file/],
    [opening() + END, /"0" is in "map", but was not sent/],
    [opening() + file(0) + file(1) + END, /"1" is not in "map"/],
    [opening() + file(0) + file(0) + END, /"0" is sent twice/],
    [opening('{') + END, /"operations" is not valid JSON/],
    [opening('null') + END, /"operations" must be an object/],
    [opening(ONE, '{') + END, /"map" is not valid JSON/],
    [opening(ONE, []) + END, /"map" must be an object/],
    ...['variables.file', [], [1]].map((paths) => [
      opening(ONE, { 0: paths }) + END,
      /must have a list of paths/,
    ]),
    [opening(ONE, { ...TO_FILE, 1: TO_FILE[0] }) + END, /is given twice/],
    [opening([ONE]) + END, /must start like "0.variables.file"/],
    ...['query', 'variables', '__proto__.a'].map((path) => [
      mapped(path),
      /must start like "variables.file"/,
    ]),
    ...noNull.split(' ').map((path) => [mapped(`variables.${path}`), /must lead to a null/]),
  ]) {
    const reply = await upload(body, headers);
    assert.deepEqual([reply.status, codesOf(reply.body)], [400, ['BAD_REQUEST']], body);
    assert.match(reply.body.errors[0].message, message);
  }
  assert.equal((await upload(WHOLE, { 'content-encoding': 'gzip' })).status, 415);
  assert.deepEqual([runs, logged, {}.a], [0, [], undefined]);
  await emptied();
});

test('each limit allows its number and refuses one more', async (t) => {
  const { upload, emptied } = await serveUploads(
    t,
    { limits: { bodyBytes: 100_000, nesting: 10 } },
    { maxFileBytes: 5, maxFiles: 2 },
  );
  const files = (count, content) => {
    const names = [...Array(count).keys()];
    const map = Object.fromEntries(names.map((name) => [name, [`variables.files.${name}`]]));
    const operations = { query: MANY, variables: { files: names.map(() => null) } };
    return opening(operations, map) + names.map((name) => file(name, content)).join('') + END;
  };
  const paths = (count) => {
    const list = Array(count).fill(null);
    const map = { 0: list.map((_, index) => `variables.files.${index}`) };
    return opening({ query: MANY, variables: { files: list } }, map) + file(0) + END;
  };
  const padded = (bytes) => opening(JSON.stringify(ONE).padEnd(bytes)) + file(0) + END;
  const nested = (depth) =>
    opening(JSON.stringify(ONE).replace('null', `null,"a":${'['.repeat(depth)}${']'.repeat(depth)}`)) +
    file(0) +
    END;
  for (const body of [files(2, '12345'), paths(1000), padded(100_000), nested(10)])
    assert.equal((await upload(body)).body.errors, undefined);
  for (const [body, limit, max, status = 413] of [
    [files(1, '123456'), 'maxFileBytes', 5],
    [files(3), 'maxFiles', 2],
    [opening() + '--cut\r\nA: b\r\n\r\nc\r\n'.repeat(5) + END, 'maxFiles', 2],
    [paths(1001), 'mapPaths', 1000],
    [padded(100_001), 'bodyBytes', 100_000],
    [opening(ONE, '{}'.padEnd(100_001)) + END, 'bodyBytes', 100_000],
    [`${'x'.repeat(2 ** 21)}\r\n${WHOLE}`, 'bodyBytes', 100_000],
    [WHOLE + 'x'.repeat(2 ** 21), 'bodyBytes', 100_000],
    [nested(11), 'nesting', 10, 200],
    [nested(40_000), 'nesting', 10, 200],
  ]) {
    const reply = await upload(body);
    assert.deepEqual(
      [reply.status, reply.body.errors[0].extensions],
      [status, { code: 'LIMIT_EXCEEDED', limit, max }],
    );
  }
  await emptied();
});

test('the limits are finite by default, and false lifts them', async (t) => {
  const large = opening() + file(0, 'x'.repeat(25 * 2 ** 20 + 1)) + END;
  const { upload } = await serveUploads(t);
  assert.equal(
    (await upload(large)).body.errors[0].message,
    'The file "a.txt" has too many bytes; the limit is 26214400 (uploads.maxFileBytes).',
  );
  assert.equal(
    (await upload(opening(ONE, Object.fromEntries(Array(11).fill([]).entries())) + END)).body.errors[0]
      .extensions.max,
    10,
  );
  const lifted = await serveUploads(t, { one: () => 'ok' }, { maxFileBytes: false, maxFiles: false });
  assert.deepEqual((await lifted.upload(large)).body, { data: { one: 'ok' } });
  assert.throws(() => uploads({ maxFileSize: 1 }), /maxFileBytes/);
  assert.throws(() => uploads({ maxFiles: 0 }), /above 0, or false/);
});

test('when there is no more room, the slowest upload gives way', async (t) => {
  const { begin, upload, held, emptied } = await serveUploads(t, { limits: { bodyBytes: false } });
  const slow = begin();
  await until(() => held().length === 1);
  const large = await upload(opening(JSON.stringify(ONE).padEnd(2 ** 26)) + file(0) + END);
  const { status, body } = await slow.reply;
  assert.deepEqual(
    [large.body, status, codesOf(body)],
    [{ data: { one: 'a.txt:hi' } }, 503, ['SERVICE_UNAVAILABLE']],
  );
  await emptied();
});

test('a damaged body, in any pieces, gets an answer and leaves nothing', async (t) => {
  const { begin, emptied, logged } = await serveUploads(t);
  const statuses = new Set();
  for (let seed = 0; seed < 150; seed++) {
    const { below, pick } = randomOf(seed);
    const at = below(WHOLE.length);
    const body =
      WHOLE.slice(0, at) +
      pick(['', '\r\n', '\r\n--cut', '\r\n--cut\r\n', '"', file(0)]) +
      WHOLE.slice(at + pick([0, 0, 1, 30, 999]));
    const cut = below(body.length);
    const { status } = await begin(body.slice(0, cut)).end(body.slice(cut)).reply;
    statuses.add(status);
  }
  assert.deepEqual([statuses, logged], [new Set([200, 400]), []]);
  await emptied();
});

test('only a file is an Upload', async (t) => {
  const { ask, url, endpoint, server } = await serveUploads(t);
  endpoint.attach(server);
  const forged = { filename: 'a', mimetype: 'a', type: 'a', stream: 'a', promise: {}, file: {} };
  const overSocket = watch(t, TRANSPORTS.WebSocket(url), { ...ONE, variables: { file: forged } });
  for (const body of [
    await ask(ONE.query, { file: forged }),
    await ask(ONE.query, { file: 'a' }),
    ...(await overSocket.ended()),
  ]) {
    assert.deepEqual(codesOf(body), ['BAD_USER_INPUT']);
    assert.match(body.errors[0].message, /must be a file in a multipart POST/);
  }
  assert.match((await ask('mutation { one(file: "a") }')).errors[0].message, /Pass it as a variable/);
});

test("a File serves in a test, and in another server's request", async (t) => {
  const variables = { file: new File(['hi'], 'dir/a.txt') };
  const { endpoint } = await serveUploads(t);
  assert.deepEqual(plain(await endpoint.execute({ ...ONE, variables })), { data: { one: 'a.txt:hi' } });
  const rootValue = { one: (args) => describe(args.file), peek: 1, many: 1, post: 1 };
  const schema = await loadSchema({ typeDefs: SDL, rootValue, plugins: [uploads()] });
  const answer = (variableValues) => graphql({ schema, source: ONE.query, variableValues });
  assert.equal((await answer(variables)).data.one, 'a.txt:hi');
  assert.match((await answer({ file: {} })).errors[0].message, /must be a file/);
});

test("a schema may declare Upload, and the user's own scalar has its say", async (t) => {
  const typeDefs = `"A file." scalar Upload ${SDL}`;
  const declared = await serveUploads(t, { typeDefs });
  assert.equal((await declared.upload(WHOLE)).body.data.one, 'a.txt:hi');
  assert.equal(declared.endpoint.schema.getType('Upload').description, 'A file.');

  const parseValue = (value) => {
    if (value.filename.endsWith('.exe')) throw new GraphQLError('No programs.');
    return value.promise;
  };
  const { upload, ask } = await serveUploads(t, { typeDefs, resolvers: { Upload: { parseValue } } });
  assert.equal((await upload(WHOLE)).body.data.one, 'a.txt:hi');
  assert.match((await upload(opening() + file(0, '', 'a.exe') + END)).body.errors[0].message, /No programs/);
  assert.deepEqual(codesOf(await ask(ONE.query, { file: { filename: 'a', promise: 1 } })), [
    'BAD_USER_INPUT',
  ]);
});

test('the scalar holds after a transform, for an audience, and beside other plugins', async (t) => {
  const query = 'query($file: Upload!) { peek(file: $file) }';
  const rebuild = () => {
    const schema = buildASTSchema(parse(`scalar Upload ${SDL}`));
    schema.getQueryType().getFields().peek.resolve = (_root, args) => describe(args.file);
    return schema;
  };
  const hinted = SDL.replace('): String }', '): String @cacheControl(maxAge: 60) }');
  for (const options of [
    { transform: rebuild },
    {
      typeDefs: SDL.replace('): String }', '): String @visible(to: ["staff"]), a: Int }'),
      audience: () => 'staff',
      rootValue: { a: 1 },
    },
    { typeDefs: hinted, plugins: [cache(), auth()] },
  ]) {
    const { upload, ask } = await serveUploads(t, options);
    for (const content of ['first', 'second'])
      assert.deepEqual((await upload(opening({ ...ONE, query }) + file(0, content) + END)).body, {
        data: { peek: `a.txt:${content}` },
      });
    assert.deepEqual(codesOf(await ask(query, { file: {} })), ['BAD_USER_INPUT']);
  }
});

test('a persisted operation takes files', async (t) => {
  const sha256Hash = createHash('sha256').update(ONE.query).digest('hex');
  const { upload } = await serveUploads(t, {
    persisted: { documents: { [sha256Hash]: ONE.query }, only: true },
  });
  const operations = { variables: ONE.variables, extensions: { persistedQuery: { version: 1, sha256Hash } } };
  assert.equal((await upload(opening(operations) + file(0) + END)).body.data.one, 'a.txt:hi');
});

test('a use that cannot work stops start-up', async () => {
  const problems = (sdl, settings) =>
    problemsOf({ 'schema/a.graphql': sdl }, { rootValue: () => ({}), plugins: [uploads(settings)] });
  assert.deepEqual(await problems('type Query { a: [Upload] }'), [
    ['Query.a returns Upload, which only a client can send.', 'schema/a.graphql:1:17'],
  ]);
  assert.match(String(await problems('type Query { a(f: Upload = "a"): Int }')), /a\.graphql:1:28/);
  assert.match(
    String(await problems('type Query { a: Int } type Upload { a: Int }')),
    /Upload.*plugin:uploads/,
  );
  const folder = join(makeProject({ taken: '' }), 'taken/spool');
  assert.match(
    String(await problems('type Query { a: Int }', { folder })),
    /Uploads cannot be written to .*taken/,
  );
});

test('a file is private, and goes when its client does', async (t) => {
  const { begin, held, folder, emptied, logged } = await serveUploads(t, { one: () => assert.fail() });
  const client = begin();
  const handle = await until(() => held()[0]);
  assert.deepEqual([(await handle.stat()).mode & 0o777, fs.statSync(folder).mode & 0o777], [0o600, 0o700]);
  client.destroy();
  await emptied();
  assert.deepEqual(logged, []);
});

test('files go when they are unread, or the operation is refused, fails or times out', async (t) => {
  for (const [options, body, code] of [
    [{ one: () => 'unread' }, WHOLE],
    [{}, opening({ ...ONE, query: '{' }) + file(0) + END, 'GRAPHQL_PARSE_FAILED'],
    [{}, opening([ONE], { 0: ['0.variables.file'] }) + file(0) + END, 'BATCHING_DISABLED'],
    [{ context: () => assert.fail() }, WHOLE, 'INTERNAL_SERVER_ERROR'],
    [{ one: () => new Promise(() => {}), limits: { timeoutMs: 20 } }, WHOLE, 'LIMIT_EXCEEDED'],
  ]) {
    const { upload, emptied } = await serveUploads(t, options);
    assert.equal(codesOf((await upload(body)).body)?.[0], code);
    await emptied();
  }
});

test('a mutation may begin to read after its client has gone', async (t) => {
  let proceed, read;
  const one = async (upload) => {
    await new Promise((resolve) => (proceed = resolve));
    read = await describe(upload);
  };
  const { begin, server, emptied } = await serveUploads(t, { one });
  const client = begin(WHOLE).end();
  const [, res] = await once(server, 'request');
  await until(() => proceed);
  client.destroy();
  await once(res, 'close');
  await sleep(20);
  proceed();
  await emptied();
  assert.equal(await until(() => read), 'a.txt:hi');
});

test('an open stream outlasts the response, and close() waits for it, but no new one opens', async (t) => {
  let kept, stream;
  const one = (upload) => void ([kept, stream] = [upload, upload.createReadStream()]);
  const { upload, held, endpoint } = await serveUploads(t, { one });
  await upload(opening() + file(0, 'x'.repeat(500_000)) + END);
  await sleep(20);
  assert.throws(() => kept.createReadStream(), /Call createReadStream\(\) before the resolver returns/);
  const closed = endpoint.close().then(() => held().length);
  await sleep(20);
  assert.deepEqual([(await buffer(stream)).length, await closed], [500_000, 0]);
});

test('a forgotten stream is closed with a warning, and a hung resolver loses its file', async (t) => {
  hurry(t, 500);
  const warn = t.mock.method(process, 'emitWarning', () => {});
  const forgetful = await serveUploads(t, { one: (upload) => void upload.createReadStream() });
  await forgetful.upload(WHOLE);
  await forgetful.emptied();
  await until(() => warn.mock.calls.some((call) => /left unread/.test(call.arguments[0].message)));

  const hung = await serveUploads(t, { one: () => new Promise(() => client.destroy()) });
  const client = hung.begin(WHOLE).end();
  await until(() => client.destroyed);
  await hung.emptied();
});

test('a client that stalls gets a 408', async (t) => {
  hurry(t, 100);
  const { begin, emptied } = await serveUploads(t);
  const { status, body } = await begin().reply;
  assert.deepEqual([status, codesOf(body)], [408, ['BAD_REQUEST']]);
  await emptied();
});

test('a client that keeps sending reads its refusal, and is then cut off', async (t) => {
  const { begin } = await serveUploads(t, {}, { maxFileBytes: 1 });
  const client = begin();
  const timer = setInterval(() => client.write('more'), 50);
  t.after(() => clearInterval(timer));
  assert.equal((await client.reply).status, 413);
  await until(() => client.socket.destroyed);
});

test('close() turns away an upload that has stopped arriving', async (t) => {
  const { begin, held, endpoint } = await serveUploads(t);
  const client = begin();
  await until(() => held().length === 1);
  await endpoint.close();
  assert.deepEqual([held().length, (await client.reply).status], [0, 503]);
});

test('a folder that has gone is made again, and a failing disk is logged', async (t) => {
  const { upload, begin, held, folder, logged } = await serveUploads(t);
  rmSync(folder, { recursive: true });
  assert.equal((await upload(WHOLE)).body.data.one, 'a.txt:hi');
  await until(() => held().length === 0);

  const client = begin();
  (await until(() => held()[0])).write = () => Promise.reject(new Error('ENOSPC: no space left on device'));
  const full = await client.end(`more\r\n${END}`).reply;
  await until(() => held().length === 0);
  rmSync(folder, { recursive: true });
  writeFileSync(folder, '');
  for (const { status, body } of [full, await upload(WHOLE)])
    assert.deepEqual([status, body.errors[0].message], [500, 'Internal server error']);
  assert.match(logged[0].error.message, /could not be written to .*spool: ENOSPC/);
  assert.equal(logged.length, 2);
});

test('middleware in front may keep the bytes, but not lose them', async (t) => {
  for (const mounting of [
    { before: [express.raw({ type: '*/*' })] },
    { framework: express4, before: [express4.json(), (_req, _res, next) => setTimeout(() => next(), 10)] },
  ])
    assert.equal((await (await serveUploads(t, {}, {}, mounting)).upload(WHOLE)).body.data.one, 'a.txt:hi');
  const { upload, logged } = await serveUploads(t, {}, {}, { before: [express.text({ type: '*/*' })] });
  assert.equal((await upload(WHOLE)).status, 500);
  assert.match(logged[0].error.message, /Mount the endpoint before it/);
});

test('without the plugin, the client is told what the server needs', async (t) => {
  const { url } = await serve(t, { typeDefs: 'type Query { a: Int }', rootValue: { a: 1 } });
  const { status, body } = await send(url, { method: 'POST', headers: HEADERS, body: WHOLE });
  assert.equal(status, 415);
  assert.match(body.errors[0].message, /add uploads\(\) from "graphfold\/uploads"/);
});

test('a project has types for its uploads, and leaves no file when it is killed', async (t) => {
  const project = makeProject({
    'package.json': '{ "type": "module" }',
    'schema/a.graphql': 'type Query { a: Int } type Mutation { one(file: Upload!): String }',
    'graphfold.config.ts': `import { uploads } from 'graphfold/uploads';
      export default { plugins: [uploads({ folder: 'spool' })] };`,
    'resolvers/a.ts': `import type { Resolvers } from './_types.js';
      export const Query = { a: () => 1 };
      export const Mutation: Resolvers['Mutation'] = {
        async one(_root, { file }) {
          // @ts-expect-error
          void file.path;
          console.log(file.filename, (await file).createReadStream({ encoding: 'utf8' }).readable);
          return new Promise<string>(() => {});
        },
      };`,
  });
  assert.equal((await run(project, ['types'])).stderr, '');
  assert.match(readFileSync(join(project, 'resolvers/_types.ts'), 'utf8'), /graphfold\/uploads/);
  const flags = '--noEmit --strict --skipLibCheck --module preserve --types node resolvers/a.ts'.split(' ');
  const compiled = await runNode(project, [join(REPOSITORY, 'node_modules/typescript/bin/tsc'), ...flags]);
  assert.deepEqual([compiled.stdout, compiled.code], ['', 0]);

  const { url, child, output, ended } = await startServer(t, project, [CLI, 'serve']);
  const sent = send(url, { method: 'POST', headers: HEADERS, body: WHOLE });
  await until(() => output.stdout.includes('a.txt true'));
  child.kill('SIGKILL');
  await Promise.all([ended, assert.rejects(sent)]);
  assert.deepEqual(readdirSync(join(project, 'spool')), []);
});
