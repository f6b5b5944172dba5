import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { endpointOf, refusalOf } from '../support/project.js';

// Model-written from public bug reports.
const cases = JSON.parse(readFileSync(new URL('folder-cases.json', import.meta.url), 'utf8'));

for (const { name, files, query, data, refused } of cases) {
  void test(name, async () => {
    if (refused) {
      const { message, diagnostics } = await refusalOf(files);
      for (const text of refused) assert.ok(message.includes(text), `${text} is missing from:\n${message}`);
      assert.equal(diagnostics.length, 1, message);
    } else {
      const endpoint = await endpointOf(files, { rootValue: () => ({}) });
      assert.deepEqual(await endpoint.execute({ query }), { data });
    }
  });
}
