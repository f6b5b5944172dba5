import type { Tracer } from '@opentelemetry/api';
import {
  defaultFieldResolver,
  isIntrospectionType,
  isObjectType,
  responsePathAsArray,
  type GraphQLFieldResolver,
  type GraphQLSchema,
} from 'graphql';

import { andThen, attempt } from '../../plugin.js';
import { otel } from './api.js';

type FieldResolver = GraphQLFieldResolver<unknown, unknown>;

/** Fields that only read their parent get no span, except at the root, where that is a call to the root value. */
export function traceResolvers(schema: GraphQLSchema, tracer: Tracer): void {
  const roots = [schema.getQueryType(), schema.getMutationType(), schema.getSubscriptionType()];
  for (const type of Object.values(schema.getTypeMap())) {
    if (!isObjectType(type) || isIntrospectionType(type)) continue;
    for (const field of Object.values(type.getFields())) {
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
