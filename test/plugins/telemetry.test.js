import assert from 'node:assert/strict';
import { metrics, SpanKind, SpanStatusCode, trace } from '@opentelemetry/api';
import { MeterProvider, MetricReader } from '@opentelemetry/sdk-metrics';
import { InMemorySpanExporter, NodeTracerProvider, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-node';
import { telemetry } from 'graphfold/telemetry';
import { testOnEachPath } from '../support/paths.js';

const exporter = new InMemorySpanExporter();
new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }).register();

class Reader extends MetricReader {
  async onForceFlush() {}
  async onShutdown() {}
}

const OPTIONS = {
  typeDefs: 'type Query { cup(pin: Int, note: String): Cup, fail(note: String): Int } type Cup { ml: Int }',
  resolvers: {
    Query: {
      async cup() {
        await new Promise(setImmediate);
        trace.getTracer('test').startSpan('database').end();
        return { ml: 1 };
      },
      fail: (_root, { note }) => Promise.reject(new RangeError(note)),
    },
  },
};
const parentOf = (span, spans) =>
  spans.find((other) => other.spanContext().spanId === span.parentSpanContext?.spanId)?.name;

testOnEachPath('each operation has a span and a duration, and no value is recorded', async (t, start) => {
  exporter.reset();
  const { ask } = await start({ ...OPTIONS, plugins: [telemetry({ document: true })] });
  const reader = new Reader();
  metrics.setGlobalMeterProvider(new MeterProvider({ readers: [reader] }));
  t.after(() => metrics.disable());

  const traceId = 'ab'.repeat(16);
  const query = 'query Cup($pin: Int) { # hunter2\n cup(pin: $pin, note: "hunter2") { ml } }';
  await ask(query, { pin: 5 }, { traceparent: `00-${traceId}-${'cd'.repeat(8)}-01` });
  await ask(query, { pin: 'hunter2' });
  await ask('{ hunter2 }');
  const spans = exporter.getFinishedSpans();
  const named = { 'graphql.operation.type': 'query', 'graphql.operation.name': 'Cup' };
  const document = { 'graphql.document': 'query Cup($pin: Int) { cup(pin: $pin note: ?) { ml } }' };
  assert.deepEqual(
    spans.map(({ name, attributes, status }) => [name, attributes, status.code]),
    [
      ['database', {}, SpanStatusCode.UNSET],
      ['query', { ...named, ...document }, SpanStatusCode.UNSET],
      ['query', { ...named, ...document, 'error.type': 'BAD_USER_INPUT' }, SpanStatusCode.ERROR],
      ['GraphQL Operation', { 'error.type': 'GRAPHQL_VALIDATION_FAILED' }, SpanStatusCode.ERROR],
    ],
  );
  assert.deepEqual(
    [parentOf(spans[0], spans), spans[1].spanContext().traceId, spans[1].kind],
    ['query', traceId, SpanKind.SERVER],
  );

  const [{ descriptor, dataPoints }] = (await reader.collect()).resourceMetrics.scopeMetrics[0].metrics;
  assert.deepEqual(
    [descriptor.name, descriptor.unit, dataPoints[0].attributes],
    ['graphql.server.operation.duration', 's', named],
  );
  assert.deepEqual(
    dataPoints.map(({ value }) => [value.count, value.sum > 0]),
    [
      [1, true],
      [1, true],
      [1, true],
    ],
  );
});

testOnEachPath('resolver spans are there on request', async (_t, start) => {
  exporter.reset();
  const { ask } = await start({ ...OPTIONS, plugins: [telemetry({ resolvers: true })] });
  await ask('query($note: String) { mine: cup { ml } fail(note: $note) }', { note: 'hunter2' });
  const spans = exporter.getFinishedSpans();
  assert.deepEqual(
    spans.map((span) => [
      span.name,
      parentOf(span, spans),
      span.attributes['graphql.field.path'],
      span.attributes['error.type'],
    ]),
    [
      ['Query.fail', 'query', 'fail', 'RangeError'],
      ['database', 'Query.cup', undefined, undefined],
      ['Query.cup', 'query', 'mine', undefined],
      ['query', undefined, undefined, 'INTERNAL_SERVER_ERROR'],
    ],
  );
  assert.doesNotMatch(
    JSON.stringify(spans.map(({ attributes, events, status }) => [attributes, events, status])),
    /hunter2/,
  );
});

testOnEachPath(
  'an operation whose context fails or times out has one span and one point',
  async (_t, start) => {
    exporter.reset();
    const reader = new Reader();
    let finishLate;
    const { ask, post } = await start({
      ...OPTIONS,
      batching: true,
      limits: { timeoutMs: 50 },
      context({ req }) {
        if (req.headers['x-hang']) return new Promise((resolve) => (finishLate = resolve));
        throw new Error('The session store is down.');
      },
      plugins: [telemetry({ meterProvider: new MeterProvider({ readers: [reader] }) })],
    });
    const query = '{ cup { ml } }';
    await ask(query);
    await post([{ query }, { query }]);
    await ask(query, {}, { 'x-hang': '1' });
    finishLate({});
    await new Promise(setImmediate);
    assert.deepEqual(
      exporter.getFinishedSpans().map(({ attributes }) => attributes['error.type']),
      [...Array(3).fill('INTERNAL_SERVER_ERROR'), 'LIMIT_EXCEEDED'],
    );
    const [{ dataPoints }] = (await reader.collect()).resourceMetrics.scopeMetrics[0].metrics;
    assert.deepEqual(
      dataPoints.map(({ value }) => value.count),
      [3, 1],
    );
  },
);
