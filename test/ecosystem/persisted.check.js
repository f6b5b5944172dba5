import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { ApolloClient, ApolloLink, HttpLink, InMemoryCache } from '@apollo/client';
import { PersistedQueryLink } from '@apollo/client/link/persisted-queries';
import { GraphQLWsLink } from '@apollo/client/link/subscriptions';
import { LocalState } from '@apollo/client/local-state';
import lists from '@apollo/persisted-query-lists';
import * as urql from '@urql/core';
import { persistedExchange } from '@urql/exchange-persisted';
import { parse } from 'graphql';
import { createClient } from 'graphql-ws';
import relay from 'relay-runtime';
import { firstValueFrom } from 'rxjs';
import WebSocket from 'ws';
import { run } from '../support/cli.js';
import { makeProject } from '../support/project.js';
import { serve } from '../support/server.js';

const typeDefs = `
  input Filter { words: [String], limit: Int }
  type Cup { ml: Int, name: String, lid: Cup, echo(text: String, filter: Filter): String }
  type Query { cup: Cup }
  type Mutation { fill: Cup }
  type Subscription { filled: Cup }`;
const cup = { ml: 2, name: 'mug', lid: () => cup, echo: ({ text }) => text };
const rootValue = {
  cup,
  fill: cup,
  async *filled() {
    yield { filled: cup };
  },
};

const Z = 'fragment Z on Cup { ml lid { ...Shared } }';
const A = 'fragment A on Cup { ...Shared }';
const SHARED = 'fragment Shared on Cup { name }';
const NESTED = { ml: 2, name: 'mug', lid: { name: 'mug' } };
const LONG = 'a rather long word, '.repeat(4);

/** The definitions of the operation's own file, those from another file, and the cup that comes back. */
const COMMON = [
  [['query FirstUse { cup { ...Z ...A } }'], [Z, SHARED, A], NESTED],
  [[A, Z, 'query Written { cup { ...Z ...A } }', SHARED], [], NESTED],
  [['mutation Fill { fill { ...Z ...A } }'], [Z, SHARED, A], NESTED],
  [['subscription Filled { filled { ...Z ...A } }'], [Z, SHARED, A], NESTED],
  [['query Aliased { cup { kind: __typename ... on Cup { ml } } }'], [], { kind: 'Cup', ml: 2 }],
  [
    [
      'query Blocks { cup { a: echo(text: """one""") ...B } }',
      'fragment B on Cup { b: echo(text: """\n  x # \\"""\n\n    y\n""") }',
    ],
    [],
    { a: 'one', b: 'x # """\n\n  y' },
  ],
  [
    [
      `query Values($on: Boolean! = true, $f: Filter = { words: ["", "b"] }) { cup {
        a: echo(text: "é \\"#\\" \\u0007\\n", filter: $f) @include(if: $on)
        b: echo(text: "${LONG}", filter: { words: ["${LONG}", null], limit: 1 }) } }`,
    ],
    [],
    { a: 'é "#" \u0007\n', b: LONG },
  ],
];
const FOR_APOLLO = [
  ...COMMON,
  [
    ['query Marks { cup @connection(key: "c") { ml @nonreactive ...Shared @unmask } }'],
    [SHARED],
    { ml: 2, name: 'mug' },
  ],
  [
    [
      'query Mixed($at: Int) { cup { ml ...Own ...Wrapper ... on Cup @client { b: own } } }',
      'fragment Wrapper on Cup { ...Own }',
      'fragment Own on Cup { own(at: $at) @client }',
    ],
    [],
    { ml: 2, own: 7, b: 7 },
  ],
];
const FOR_URQL = [
  ...COMMON,
  [['query Marks { cup { ml @_optional ...Shared @_required } }'], [SHARED], { ml: 2, name: 'mug' }],
];

const sha256 = (text) => createHash('sha256').update(text).digest('hex');
const cupOf = (data) =>
  JSON.parse(
    JSON.stringify(Object.values(data)[0], (key, value) => (key === '__typename' ? undefined : value)),
  );
const asListed = (definitions) => [definitions];

function everyOrder(items) {
  if (items.length < 2) return [items];
  return items.flatMap((item, at) => everyOrder(items.toSpliced(at, 1)).map((rest) => [item, ...rest]));
}

async function serveOnly(t, cases, ...flags) {
  const folder = makeProject({
    'schema/a.graphql': typeDefs,
    'client/fragments.graphql': [SHARED, Z, A].join('\n'),
    ...Object.fromEntries(cases.map(([own], index) => [`client/op${index}.graphql`, own.join('\n')])),
  });
  assert.equal((await run(folder, ['persist', 'client', ...flags])).stderr, '');
  const documents = join(folder, 'persisted-query-manifest.json');
  const { url, endpoint, server } = await serve(t, {
    typeDefs,
    rootValue,
    persisted: { documents, only: true },
  });
  endpoint.attach(server, '/graphql');
  const socket = createClient({ url: url.replace('http', 'ws'), webSocketImpl: WebSocket, retryAttempts: 0 });
  t.after(() => socket.dispose());
  return { url, socket, manifest: JSON.parse(readFileSync(documents, 'utf8')) };
}

async function checkAll(cases, ordersOf, ask) {
  for (const [own, imported, expected] of cases) {
    for (const definitions of ordersOf([...own, ...imported])) {
      const text = definitions.join('\n');
      const [type] = /^(query|mutation|subscription)/m.exec(text);
      assert.deepEqual(cupOf(await ask(type, text)), expected, text);
    }
  }
}

test('Apollo Client', async (t) => {
  const { url, socket, manifest } = await serveOnly(t, FOR_APOLLO, '--client', 'apollo');
  const loadManifest = () => manifest;
  const askWith =
    (options, ...before) =>
    async (type, text) => {
      const transport = type === 'subscription' ? new GraphQLWsLink(socket) : new HttpLink({ uri: url });
      const client = new ApolloClient({
        cache: new InMemoryCache(),
        localState: new LocalState({ resolvers: { Cup: { own: () => 7 } } }),
        link: ApolloLink.from([...before, new PersistedQueryLink(options), transport]),
      });
      const query = parse(text);
      if (type === 'mutation') return (await client.mutate({ mutation: query })).data;
      const { data, error } = await (type === 'query'
        ? client.query({ query })
        : firstValueFrom(client.subscribe({ query })));
      assert.ifError(error);
      return data;
    };

  await t.test('with its own hash', () => checkAll(FOR_APOLLO, asListed, askWith({ sha256 })));
  await t.test('with sorted definitions, in any order', () =>
    checkAll(FOR_APOLLO, everyOrder, askWith(lists.generatePersistedQueryIdsAtRuntime({ sha256 }))),
  );
  await t.test("with ids by name, which pass Apollo's verification", async () => {
    const failures = [];
    const onVerificationFailed = ({ reason }) => failures.push(reason);
    const verify = lists.createPersistedQueryManifestVerificationLink({ loadManifest, onVerificationFailed });
    const ask = askWith(lists.generatePersistedQueryIdsFromManifest({ loadManifest }), verify);
    await checkAll(FOR_APOLLO, (definitions) => [definitions.toReversed()], ask);
    assert.deepEqual(failures, []);
  });
  await t.test('an operation that is not listed is refused', () =>
    assert.rejects(askWith({ sha256 })('query', 'query Other { cup { ml } }'), /Only persisted operations/),
  );
});

test('urql', async (t) => {
  const { url, socket } = await serveOnly(t, FOR_URQL, '--client', 'urql');
  const forwardSubscription = (request) => ({
    subscribe: (sink) => ({
      unsubscribe: socket.subscribe({ ...request, query: request.query ?? '' }, sink),
    }),
  });
  const askWith =
    (options, caches = [urql.cacheExchange]) =>
    async (type, text) => {
      const always = { enforcePersistedQueries: true, enableForMutation: true, enableForSubscriptions: true };
      const exchanges = [
        ...caches,
        persistedExchange({ ...always, ...options }),
        urql.fetchExchange,
        urql.subscriptionExchange({ forwardSubscription }),
      ];
      const { data, error } = await new Promise((resolve) =>
        new urql.Client({ url, exchanges })[type](urql.gql(text), {}).subscribe(resolve),
      );
      if (error) throw error;
      return data;
    };
  const keyOf = ({ kind, name }) => (kind === 'FragmentDefinition' ? name.value : '');
  const sorted = ({ kind, definitions }) => ({
    kind,
    definitions: definitions.toSorted((a, b) => (keyOf(a) < keyOf(b) ? -1 : 1)),
  });
  const generateHash = async (_text, document) => sha256(urql.stringifyDocument(sorted(document)));
  const own = {};

  await t.test('with the hash of its own text', () => checkAll(FOR_URQL, asListed, askWith(own)));
  await t.test('without a cache', () => checkAll(COMMON, asListed, askWith(own, [])));
  await t.test('with sorted definitions, in any order', () =>
    checkAll(FOR_URQL, everyOrder, askWith({ generateHash })),
  );
  await t.test('an operation that is not listed is refused', () =>
    assert.rejects(askWith(own)('query', 'query Other { cup { ml } }'), /PersistedQueryNotFound/),
  );
});

test("Relay sends doc_id, from a manifest or from its compiler's map", async (t) => {
  const text = 'query Ml { cup { ml } }';
  const written = await serveOnly(t, [[[text]]]);
  const md5 = createHash('md5').update(text).digest('hex');
  const mapped = await serve(t, {
    typeDefs,
    rootValue,
    persisted: { documents: { [md5]: text }, only: true },
  });
  const ml = { kind: 'ScalarField', name: 'ml' };
  const selections = [
    { kind: 'LinkedField', name: 'cup', concreteType: 'Cup', plural: false, selections: [ml] },
  ];
  const shape = { name: 'Ml', argumentDefinitions: [], selections };

  for (const [url, id] of [
    [written.url, written.manifest.operations[0].id],
    [mapped.url, md5],
  ]) {
    const network = relay.Network.create(async (operation, variables) => {
      const body = JSON.stringify({ doc_id: operation.id, variables });
      return (
        await fetch(url, { method: 'POST', headers: { 'content-type': 'application/json' }, body })
      ).json();
    });
    const environment = new relay.Environment({ network, store: new relay.Store(new relay.RecordSource()) });
    const request = {
      kind: 'Request',
      fragment: { kind: 'Fragment', type: 'Query', ...shape },
      operation: { kind: 'Operation', ...shape },
      params: { id, text: null, name: 'Ml', operationKind: 'query', metadata: {} },
    };
    assert.deepEqual(await relay.fetchQuery(environment, request, {}).toPromise(), { cup: { ml: 2 } });
  }
});
