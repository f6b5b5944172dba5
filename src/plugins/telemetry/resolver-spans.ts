import type { Tracer } from '@opentelemetry/api';
import { defaultFieldResolver, responsePathAsArray, type GraphQLSchema } from 'graphql';
import { fieldsOf, objectTypesOf, rootTypesOf } from '../../graphql/fields.js';
import type { FieldResolver } from '../../graphql/types.js';

import { andThen, attempt } from '../../values/promises.js';
import { otel } from './api.js';

/** Fields that only read their parent get no span, except at the root, where that is a call to the root value. */
export function traceResolvers(schema: GraphQLSchema, tracer: Tracer): void {
  const roots = rootTypesOf(schema);
  for (const type of objectTypesOf(schema)) {
    for (const field of fieldsOf(type)) {
      if (field.resolve || roots.includes(type)) {
        field.resolve = traced(field.resolve ?? defaultFieldResolver, `${type.name}.${field.name}`, tracer);
      }
    }
  }
}

function traced(resolve: FieldResolver, coordinate: string, tracer: Tracer): FieldResolver {
  return (parent, args, context, info) => {
    const attributes = {
      'graphql.field.name': info.fieldName,
      'graphql.field.path': responsePathAsArray(info.path).join('.'),
    };
    return tracer.startActiveSpan(coordinate, { attributes }, (span) => {
      const end = (outcome: unknown, hasFailed: boolean): unknown => {
        if (hasFailed) {
          span
            .setAttribute('error.type', outcome instanceof Error ? outcome.name : '_OTHER')
            .setStatus({ code: otel.SpanStatusCode.ERROR });
        }
        span.end();
        return outcome;
      };
      return attempt(
        () => andThen(resolve(parent, args, context, info), (value) => end(value, value instanceof Error)),
        (error) => {
          throw end(error, true);
        },
      );
    });
  };
}
