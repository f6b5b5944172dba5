import { importPeer } from '../../plugin.js';

export const otel = await importPeer(
  'graphfold/telemetry',
  '@opentelemetry/api',
  () => import('@opentelemetry/api'),
);
