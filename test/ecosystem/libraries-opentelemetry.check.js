// A file of its own, since the instrumentation patches graphql for the whole process as it is first loaded.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { GraphQLInstrumentation } from '@opentelemetry/instrumentation-graphql';
import {
  BasicTracerProvider,
  InMemorySpanExporter,
  SimpleSpanProcessor,
} from '@opentelemetry/sdk-trace-base';

const exporter = new InMemorySpanExporter();
new GraphQLInstrumentation().setTracerProvider(
  new BasicTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }),
);
const { buildSchema, parse, versionInfo } = await import('graphql');
const { execute } = await import('graphfold/execute');
const { serve } = await import('../support/server.js');

const skip = versionInfo.major > 16 && 'the instrumentation supports graphql 16 only';
const typeDefs = 'enum Tone { QUIET } type Query { book(tone: Tone): Book } type Book { title: String }';
const rootValue = { book: () => ({ title: 'Emma' }) };
const query = 'query Shelf { book { title } }';
const EXECUTION = ['graphql.resolve book', 'graphql.resolve book.title', 'query Shelf'];

async function spansOf(work) {
  exporter.reset();
  await work();
  return exporter.getFinishedSpans().map(({ name }) => name);
}

for (const compile of [true, 'always']) {
  test(`every request is traced, with compile: ${compile}`, { skip }, async (t) => {
    const { ask } = await serve(t, { typeDefs, rootValue, compile });
    const run = async () => assert.deepEqual(await ask(query), { data: { book: { title: 'Emma' } } });
    for (let count = 0; count < 10; count++) {
      const checks = count < 2 ? ['graphql.parse', 'graphql.validate'] : [];
      assert.deepEqual(await spansOf(run), [...checks, ...EXECUTION]);
    }
  });
}

test('the drop-in execute is traced', { skip }, async () => {
  const args = { schema: buildSchema(typeDefs), document: parse(query), rootValue };
  assert.deepEqual(await spansOf(() => execute(args)), EXECUTION);
});

test('a bad variable gets no suggestion while introspection is off', { skip }, async (t) => {
  const { ask } = await serve(t, { typeDefs, rootValue, introspection: false });
  const { errors } = await ask('query($tone: Tone) { book(tone: $tone) { title } }', { tone: 'QUIE' });
  assert.match(errors[0].message, /does not exist in "Tone" enum\.$/);
});

test("an execution's span has the text of its query", { skip }, async (t) => {
  const { ask } = await serve(t, { typeDefs, rootValue });
  await spansOf(() => ask(query));
  assert.equal(exporter.getFinishedSpans().at(-1).attributes['graphql.source'], query);
});
