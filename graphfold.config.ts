import type { Options } from 'graphfold';

export default {
  batching: true,
} satisfies Options;
