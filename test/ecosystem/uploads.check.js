import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { json, text } from 'node:stream/consumers';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { ApolloClient, InMemoryCache } from '@apollo/client';
import { Client, fetchExchange } from '@urql/core';
import UploadHttpLink from 'apollo-upload-client/UploadHttpLink.mjs';
import express4 from 'express4';
import { uploads } from 'graphfold/uploads';
import { parse } from 'graphql';
import GraphQLUpload from 'graphql-upload/GraphQLUpload.mjs';
import graphqlUploadExpress from 'graphql-upload/graphqlUploadExpress.mjs';
import { makeProject } from '../support/project.js';
import { serve, until } from '../support/server.js';

const SDL =
  'input Post { files: [Upload!]! } type Query { a: Int } type Mutation { add(post: Post!): [String] }';
const ADD = 'mutation Add($post: Post!) { add(post: $post) }';
const PREFLIGHT = { 'Apollo-Require-Preflight': 'true' };
const resolvers = {
  Query: { a: () => 1 },
  Mutation: {
    add: (_root, { post }) =>
      post.files.map(async (file) => {
        const { filename, mimetype, createReadStream } = await file;
        return `${filename} ${mimetype} ${await text(createReadStream())}`;
      }),
  },
};
const theirs = { typeDefs: `scalar Upload ${SDL}`, resolvers: { ...resolvers, Upload: GraphQLUpload } };
const inFront = { before: [graphqlUploadExpress()] };
const SERVERS = {
  'the plugin': () => [{ typeDefs: SDL, resolvers, plugins: [uploads()] }],
  'the plugin with GraphQLUpload': () => [{ ...theirs, plugins: [uploads()] }],
  'graphql-upload': () => [theirs, inFront],
  'graphql-upload on Express 4': () => [
    theirs,
    { framework: express4, before: [express4.json(), ...inFront.before] },
  ],
  'graphql-upload before the plugin': () => [{ typeDefs: SDL, resolvers, plugins: [uploads()] }, inFront],
  'graphql-upload with its scalar before the plugin': () => [{ ...theirs, plugins: [uploads()] }, inFront],
};

const LONG = 'é'.repeat(300_000);
const [first, second] = [
  new File(['one'], 'naïve 写真.txt', { type: 'text/plain' }),
  new File([LONG], 'b.csv', { type: 'text/csv' }),
];
const variables = { post: { files: [first, second, first] } };
const ADDED = ['naïve 写真.txt text/plain one', `b.csv text/csv ${LONG}`, 'naïve 写真.txt text/plain one'];

for (const [name, setUp] of Object.entries(SERVERS)) {
  test(`apollo-upload-client, urql and curl send files to ${name}, given a preflight header`, async (t) => {
    const { url, ask, logged } = await serve(t, ...setUp());
    const apollo = (headers) =>
      new ApolloClient({
        cache: new InMemoryCache(),
        link: new UploadHttpLink({ uri: url, headers }),
      }).mutate({
        mutation: parse(ADD),
        variables,
      });
    assert.deepEqual((await apollo(PREFLIGHT)).data.add, ADDED);
    await assert.rejects(apollo({}), /GraphQL-Require-Preflight/);

    const urql = (headers) =>
      new Client({ url, exchanges: [fetchExchange], fetchOptions: { headers } })
        .mutation(ADD, variables)
        .toPromise();
    assert.deepEqual((await urql(PREFLIGHT)).data.add, ADDED);
    assert.match((await urql({})).error.message, /GraphQL-Require-Preflight/);

    const path = join(makeProject({ 'é.txt': LONG }), 'é.txt');
    const operations = JSON.stringify({ query: ADD, variables: { post: { files: [null] } } });
    const { stdout } = await promisify(execFile)('curl', [
      ...['-sS', '--noproxy', '*', url, '-H', 'GraphQL-Require-Preflight: 1'],
      ...['-F', `operations=${operations}`, '-F', 'map={"0":["variables.post.files.0"]}', '-F', `0=@${path}`],
    ]);
    assert.deepEqual(JSON.parse(stdout), { data: { add: [`é.txt text/plain ${LONG}`] } });

    const forged = await ask(ADD, { post: { files: [{ promise: {}, filename: 'a' }] } });
    assert.deepEqual([forged.errors[0].extensions.code, logged], ['BAD_USER_INPUT', []]);
  });
}

test('a refusal waits for graphql-upload, which would keep a file that came after it', async (t) => {
  const { url } = await serve(t, theirs, inFront);
  const [folder, before] = [makeProject(), process.env.TMPDIR];
  process.env.TMPDIR = folder;
  t.after(() => (before ? (process.env.TMPDIR = before) : delete process.env.TMPDIR));
  const part = (name, more = '') => `--cut\r\nContent-Disposition: form-data; name="${name}"${more}\r\n\r\n`;
  const client = request(url, {
    method: 'POST',
    headers: { 'content-type': 'multipart/form-data; boundary=cut' },
  });
  const reply = new Promise((resolve) => client.on('response', resolve));
  client.write(`${part('operations')}{"query":"{a}"}\r\n${part('map')}{"0":["variables.f"]}\r\n--cut\r\n`);
  await sleep(100);
  client.write(`${part(0, '; filename="a"').slice('--cut\r\n'.length)}late`);
  await until(() => readdirSync(folder).length === 1);
  client.end('\r\n--cut--\r\n');
  assert.match((await json(await reply)).errors[0].message, /GraphQL-Require-Preflight/);
  await until(() => readdirSync(folder).length === 0);
});
