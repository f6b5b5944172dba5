import type { IncrementalFormat } from '../graphql/incremental.js';
import {
  APOLLO_SUBSCRIPTION,
  EVENT_STREAM,
  MULTIPART,
  NAMED_MULTIPART,
  RESUMED_EVENT_STREAM,
  type Framing,
} from './framings.js';
import { parseMediaType } from './media-type.js';

export const JSON_TYPE = 'application/json';
export const GRAPHQL_RESPONSE_TYPE = 'application/graphql-response+json';

export type JsonType = typeof JSON_TYPE | typeof GRAPHQL_RESPONSE_TYPE;

/** What a client takes in reply. */
export interface Accepted {
  /** The JSON type that it prefers, if it takes either. */
  readonly json: JsonType | undefined;
  readonly takesHtml: boolean;
  /** Set if it would rather have even one result as an event. */
  readonly single: Framing | undefined;
  readonly subscription: Framing | undefined;
  /** Set unless it would rather wait for the whole of a deferred result. */
  readonly parts: { readonly framing: Framing; readonly format: IncrementalFormat } | undefined;
}

interface Range {
  readonly name: string;
  readonly quality: number;
  readonly parameters: ReadonlyMap<string, string>;
}

/** `unnamedFormat` is for a client that takes parts and does not say in which format. */
export function parseAccept(header: string | undefined, unnamedFormat: IncrementalFormat): Accepted {
  const ranges = (header?.trim() ? header : '*/*').split(',').map((text): Range => {
    const { name, parameters } = parseMediaType(text);
    const quality = Number(parameters.get('q') ?? 1);
    return { name, parameters, quality: Number.isNaN(quality) ? 1 : quality };
  });
  const named = ranges.filter(({ quality }) => quality > 0);
  const best = (name: string, parameter?: string): number => {
    const fitting = named.filter(
      (range) => range.name === name && (!parameter || range.parameters.has(parameter)),
    );
    return Math.max(0, ...fitting.map(({ quality }) => quality));
  };
  const json = bestJson(ranges);
  const events = best('text/event-stream');
  const multipart = best('multipart/mixed');
  const [legacy, current] = ['deferspec', 'incrementalspec'].map((parameter) =>
    Math.max(best('multipart/mixed', parameter), best('text/event-stream', parameter)),
  ) as [number, number];
  const format = legacy > current ? 'legacy' : current > 0 ? 'current' : unnamedFormat;
  const inParts = legacy + current > 0 ? NAMED_MULTIPART[format] : MULTIPART;
  const stream = Math.max(events, multipart);
  // graphql-sse and EventSource ask for nothing else. urql does, and would take a bare end for the source's.
  const eventFraming = named.length === 1 ? RESUMED_EVENT_STREAM : EVENT_STREAM;
  return {
    json: json.quality > 0 ? json.type : undefined,
    takesHtml: best('text/html') > 0,
    single: events > json.quality ? EVENT_STREAM : undefined,
    subscription:
      best('multipart/mixed', 'subscriptionspec') > events
        ? APOLLO_SUBSCRIPTION
        : events > 0
          ? eventFraming
          : undefined,
    parts:
      stream > 0 && stream >= json.quality
        ? { framing: multipart >= events ? inParts : EVENT_STREAM, format }
        : undefined,
  };
}

function bestJson(ranges: readonly Range[]): { readonly type: JsonType; readonly quality: number } {
  const qualities = new Map(ranges.map(({ name, quality }) => [name, quality]));
  // A wildcard means the older type, which is what clients that say nothing more can read.
  const wildcard = qualities.get('application/*') ?? qualities.get('*/*') ?? 0;
  const plain = qualities.get(JSON_TYPE) ?? wildcard;
  const graphql = qualities.get(GRAPHQL_RESPONSE_TYPE) ?? (plain > 0 ? 0 : wildcard);
  const first = [...qualities.keys()].find((name) => name === JSON_TYPE || name === GRAPHQL_RESPONSE_TYPE);
  const type = plain === graphql ? (first ?? JSON_TYPE) : plain > graphql ? JSON_TYPE : GRAPHQL_RESPONSE_TYPE;
  return { type, quality: Math.max(plain, graphql) };
}
