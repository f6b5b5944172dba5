import { importPeer } from '../../modules/peer.js';

export const otel = await importPeer(
  'graphfold/telemetry',
  '@opentelemetry/api',
  () => import('@opentelemetry/api'),
);
