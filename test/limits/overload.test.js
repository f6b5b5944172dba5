import assert from 'node:assert/strict';
import { test } from 'node:test';
import { aliases, range, startHeavyServer } from '../support/heavy-server.js';
import { until } from '../support/server.js';

for (const compile of [false, true, 'always']) {
  test(`in a heap of 512 MB (compile: ${compile})`, async (t) => {
    const { ask, outcomeOf } = await startHeavyServer(t, { compile });
    const kindOf = async (...request) => (await outcomeOf(...request)).kind;
    const step = (name, body) =>
      t.test(name, async (inner) => {
        await body();
        const { data } = await ask('{ ok stallMs }');
        assert.equal(data.ok, 1);
        inner.diagnostic(`The longest stall was ${data.stallMs} ms.`);
      });

    await step('long keys and repeated strings are counted before the text is built', async () => {
      const fragment = `fragment S on __Schema { types { fields { ${'k'.repeat(20_000)}: name } } }`;
      assert.match(
        await kindOf(`{ ${aliases(1500, '__schema { ...S }')} } ${fragment}`),
        /^(values|responseBytes)$/,
      );
      assert.equal(await kindOf(`{ ${aliases(100, '__schema { ...S }')} } ${fragment}`), 'responseBytes');
      assert.equal(
        await kindOf(`query($n: Int!) { ${aliases(5000, 'text(length: $n)')} }`, { n: 100_000 }),
        'responseBytes',
      );
      assert.equal(await kindOf(`{ rows(count: 20000) { ${'k'.repeat(20_000)}: id } }`), 'responseBytes');
      assert.match(await kindOf(`{ ${aliases(200, 'json(items: 100000)')} }`), /^(values|responseBytes)$/);
    });

    await step('requests that together overfill the heap are shed, and a bystander is not', async () => {
      const bystander = ask('{ later(ms: 3000) }');
      const heavy = (ms) => outcomeOf(`{ rows(count: 1000) { ${aliases(100, `waiting(ms: ${ms})`)} } }`);
      const outcomes = await Promise.all(range(6, () => heavy(3000)));
      assert.deepEqual(await bystander, { data: { later: 3000 } });
      for (const { kind, status, headers } of outcomes.filter(({ kind }) => kind !== 'data'))
        assert.deepEqual([kind, status, headers['retry-after']], ['SERVICE_UNAVAILABLE', 503, '1']);
      // What the stopped ones had started may leave no room even for the last, until it has settled.
      if (!outcomes.some(({ kind }) => kind === 'data'))
        await until(async () => (await ask('{ later(ms: 1000) }')) && (await heavy(1)).kind === 'data');
    });

    await step('a small request is not blamed for what others hold', async () => {
      const small = ask('{ later(ms: 1500) rows(count: 200) { waiting(ms: 1500) } }');
      const large = await Promise.all(range(10, () => kindOf('{ holding(megabytes: 32) later(ms: 1000) }')));
      assert.equal((await small).errors, undefined);
      assert.deepEqual(
        large.filter((kind) => kind !== 'data' && kind !== 'SERVICE_UNAVAILABLE'),
        [],
      );
    });

    await step('large arguments on many rows are answered', async () => {
      const ids = range(100_000, String);
      const { data } = await ask('query($ids: [ID!]) { rows(count: 1000) { batched(ids: $ids) } }', { ids });
      assert.deepEqual(data.rows, Array(1000).fill({ batched: 100_000 }));
      assert.equal(await kindOf(`{ rows(count: 300) { has(ids: [${'1 '.repeat(49_000)}]) } }`), 'data');
      const filter = Object.fromEntries(range(150_000, (n) => [`k${n}`, 1]));
      const { errors } = await ask('query($filter: Filter) { count(filter: $filter) }', { filter });
      assert.deepEqual(
        errors.map(({ message }) => message),
        ['Variable "$filter" got invalid value; Field "k0" is not defined by type "Filter".'],
      );
    });

    await step('a promise in a list that was given up may still fail', async () => {
      assert.deepEqual((await ask('{ nested nestedSet later(ms: 200) }')).data, {
        nested: null,
        nestedSet: null,
        later: 200,
      });
    });

    await step('large honest requests pass', async () => {
      assert.equal(
        (await ask('{ rows(count: 100000) { id name price self { id } } }')).data.rows.length,
        100_000,
      );
      const json = await outcomeOf('{ json(items: 100000) }');
      assert.deepEqual([json.kind, json.bytes > 14_000_000], ['data', true]);
      const ids = range(40_000, (n) => String(n).padStart(36, '0'));
      assert.deepEqual(await ask('query($ids: [ID!]) { count(ids: $ids) }', { ids }), {
        data: { count: 40_000 },
      });
    });
  });

  test(`the resolvers of a stopped request are no longer called (compile: ${compile})`, async (t) => {
    const { ask, outcomeOf } = await startHeavyServer(t, { compile, limits: { values: 5000 } });
    assert.equal(
      (await outcomeOf(`{ ${aliases(100, 'rows(count: 1000) { waiting(ms: 1) }')} }`)).kind,
      'values',
    );
    await until(async () => (await ask('{ later(ms: 50) }')).data);
    assert.ok((await ask('{ calls }')).data.calls <= 2000);
  });
}

for (const compile of [false, true]) {
  test(`large scalars that arrive one by one do not fill the heap (compile: ${compile})`, async (t) => {
    const { ask, outcomeOf } = await startHeavyServer(t, { compile });
    assert.equal((await outcomeOf(`{ ${aliases(30, 'laterJson(items: 220000)')} }`)).kind, 'values');
    assert.deepEqual(await ask('{ later(ms: 2500) }'), { data: { later: 2500 } });
  });
}
