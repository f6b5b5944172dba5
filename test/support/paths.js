import { test } from 'node:test';
import { serve } from './server.js';

const PATHS = {
  'graphql-js': { compile: false },
  walked: { compile: true },
  compiled: { compile: 'always' },
};

/** Runs a test once per way of executing. Its second argument is `serve` for that way. */
export function testOnEachPath(name, body) {
  for (const [path, settings] of Object.entries(PATHS)) {
    void test(`${name} (${path})`, (t) =>
      body(t, (options, app) => serve(t, { ...options, ...settings }, app), settings));
  }
}
