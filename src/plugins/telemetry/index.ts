import type { Attributes, Histogram, MeterProvider, TracerProvider } from '@opentelemetry/api';
import type { FormattedExecutionResult } from 'graphql';
import type { Plugin } from '../../index.js';
import { checkPluginOptions, getOrCreate, shapes } from '../../plugin.js';
import { otel } from './api.js';
import { redact } from './redact.js';
import { traceResolvers } from './resolver-spans.js';

export interface TelemetryOptions {
  /** Adds a span for each call of a resolver. */
  readonly resolvers?: boolean;
  /** Adds `graphql.document`, with `?` for every string and number. */
  readonly document?: boolean;
  /** Default: the global ones. */
  readonly tracerProvider?: TracerProvider;
  readonly meterProvider?: MeterProvider;
}

const SCOPE = 'graphfold';
const NAME = 'graphql.operation.name';
/** Clients choose the names, and each one is a time series. */
const MOST_METRIC_NAMES = 500;
const BUCKETS = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10];

/** An OpenTelemetry span and a duration for each operation. No variable, and no error message, is recorded. */
export function telemetry(options: TelemetryOptions = {}): Plugin {
  checkPluginOptions('telemetry', options, {
    resolvers: shapes.boolean,
    document: shapes.boolean,
    tracerProvider: shapes.object,
    meterProvider: shapes.object,
  });
  const tracer = (options.tracerProvider ?? otel.trace).getTracer(SCOPE);
  const metricNames = new Set<string>();
  // By provider, since the global one may be set only after this plugin is made.
  const histograms = new WeakMap<MeterProvider, Histogram>();
  const record = (seconds: number, attributes: Attributes, name: string | undefined): void => {
    if (name !== undefined && metricNames.size < MOST_METRIC_NAMES) metricNames.add(name);
    const provider = options.meterProvider ?? otel.metrics.getMeterProvider();
    const named =
      name === undefined ? attributes : { ...attributes, [NAME]: metricNames.has(name) ? name : '_OTHER' };
    getOrCreate(histograms, provider, () => createHistogram(provider)).record(seconds, named);
  };

  const observe: Plugin['onOperation'] = ({ type, name: fullName, query, req, startTime }) => {
    const name = fullName?.slice(0, 200);
    const attributes: Attributes = type ? { 'graphql.operation.type': type } : {};
    const active = otel.context.active();
    // Without HTTP instrumentation, the caller's trace is known only from the headers.
    const parent = otel.trace.getSpan(active) ? active : otel.propagation.extract(active, req.headers);
    const settings = {
      kind: otel.SpanKind.SERVER,
      startTime,
      attributes: { ...attributes, ...(name && { [NAME]: name }) },
    };
    const span = tracer.startSpan(type ?? 'GraphQL Operation', settings, parent);
    if (options.document && query && span.isRecording()) span.setAttribute('graphql.document', redact(query));
    return {
      around: (execute) => otel.context.with(otel.trace.setSpan(parent, span), execute),
      end(result) {
        const endTime = performance.now();
        const failure = errorTypeOf(result);
        if (failure) span.setAttribute('error.type', failure).setStatus({ code: otel.SpanStatusCode.ERROR });
        span.end(endTime);
        record(
          (endTime - startTime) / 1000,
          failure ? { ...attributes, 'error.type': failure } : attributes,
          name,
        );
      },
    };
  };

  return {
    name: 'telemetry',
    finishSchema: options.resolvers ? (schema) => traceResolvers(schema, tracer) : undefined,
    onFailedContext: observe,
    onOperation: observe,
  };
}

function createHistogram(provider: MeterProvider): Histogram {
  return provider.getMeter(SCOPE).createHistogram('graphql.server.operation.duration', {
    description: 'Duration of GraphQL operations.',
    unit: 's',
    advice: { explicitBucketBoundaries: BUCKETS },
  });
}

/** The code only, since a message may quote a variable. */
function errorTypeOf({ errors }: FormattedExecutionResult): string | undefined {
  const code = errors?.[0]?.extensions?.code;
  return errors && (typeof code === 'string' ? code : '_OTHER');
}
