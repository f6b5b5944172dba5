// Tracing tools watch graphql's own functions, so a fast path that goes round them would leave them blind.
import { tracingChannel } from 'node:diagnostics_channel';
import { execute, validate } from 'graphql';
import { GRAPHQL } from './version.js';

/** Made once, since looking a channel up by name costs far more than asking it. */
function channelsOf(...steps: string[]): readonly { readonly hasSubscribers: boolean }[] {
  return GRAPHQL.hasTracingChannels ? steps.map((step) => tracingChannel(`graphql:${step}`)) : [];
}

const EXECUTION = channelsOf('execute', 'execute:variableCoercion', 'execute:rootSelectionSet', 'resolve');
const VALIDATION = channelsOf('validate');

// OpenTelemetry's instrumentations mark their wrappers so. An import keeps the function that it first saw.
export const IS_EXECUTE_WRAPPED = '__wrapped' in execute;
const IS_VALIDATE_WRAPPED = '__wrapped' in validate;

export function isExecutionObserved(): boolean {
  return IS_EXECUTE_WRAPPED || EXECUTION.some(hasSubscribers);
}

export function isValidationObserved(): boolean {
  return IS_VALIDATE_WRAPPED || VALIDATION.some(hasSubscribers);
}

function hasSubscribers(channel: { readonly hasSubscribers: boolean }): boolean {
  return channel.hasSubscribers;
}
