// Valid operations that are large in two ways at once. FUZZ_RUNS and FUZZ_SEED make a longer or another run.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { aliases, range, startHeavyServer } from '../support/heavy-server.js';
import { randomOf } from '../support/random.js';

const RUNS = Number(process.env.FUZZ_RUNS ?? 5);
const SEED = Number(process.env.FUZZ_SEED ?? 1);
const SMALL = {
  aliases: 1,
  keyLength: 1,
  rows: 2,
  literal: 0,
  fragments: 0,
  variable: 0,
  text: 5,
  concurrency: 1,
};
const LARGE = {
  aliases: 4000,
  keyLength: 40_000,
  rows: 300_000,
  literal: 45_000,
  fragments: 3000,
  variable: 150_000,
  text: 5_000_000,
  concurrency: 24,
};
const CLEAN_OUTCOMES =
  /^(data|values|responseBytes|tokens|fields|bodyBytes|SERVICE_UNAVAILABLE|GRAPHQL_VALIDATION_FAILED)$/;

function sizesOf(random) {
  const sizes = { ...SMALL };
  const [first, second, third] = random.shuffle(Object.keys(LARGE));
  for (const name of [first, second]) sizes[name] = Math.ceil(LARGE[name] / random.pick([1, 2, 5, 20, 50]));
  if (random.chance(0.4)) sizes[third] = Math.ceil(Math.sqrt(LARGE[third]));
  return sizes;
}

function requestOf(sizes, random) {
  const isFilter = random.chance(0.4);
  const literal = isFilter
    ? `filter: { and: [${'{} '.repeat(sizes.literal / 2)}] }`
    : `ids: [${'1 '.repeat(sizes.literal)}]`;
  const given = [sizes.literal && literal, sizes.variable && (isFilter ? 'ids: $v' : 'filter: $v')].filter(
    Boolean,
  );
  const leaves = ['name', 'waiting(ms: 100)', 'fails', 'batched', 'self { id }', 'rows(count: 3) { id }'];
  const field =
    given.length > 0
      ? `${random.pick(['has', 'batched'])}(${given})`
      : sizes.text > SMALL.text
        ? `text(length: ${sizes.text})`
        : random.pick(leaves);
  // The large field is written once, and reached many times.
  const spreads = range(sizes.fragments, (n) => `...F${n}`).join(' ');
  const fragments = range(sizes.fragments, (n) => `fragment F${n} on Row { f${n}: self { ...Leaf } }`).join(
    ' ',
  );
  const query = `query${sizes.variable ? `($v: ${isFilter ? '[ID!]' : 'Filter'})` : ''} {
    rows(count: ${sizes.rows}) { ${aliases(sizes.aliases, 'self { ...Leaf }')} ${spreads} } }
    fragment Leaf on Row { ${'k'.repeat(sizes.keyLength)}: ${field} } ${fragments}`;
  const v = isFilter
    ? range(sizes.variable, String)
    : { and: range(sizes.variable, (f1) => ({ f1: f1 % 10 })) };
  return { query, variables: sizes.variable ? { v } : undefined, field: field.slice(0, 24) };
}

for (const compile of [true, 'always']) {
  test(`no handful of large operations takes the server down (compile: ${compile})`, async (t) => {
    const { ask, outcomeOf, output } = await startHeavyServer(t, { compile });
    const kinds = {};
    let worst = { stallMs: -1 };
    for (let run = 0; run < RUNS; run++) {
      const random = randomOf(SEED * 100_000 + run * 2 + Number(compile === true));
      const sizes = sizesOf(random);
      const { query, variables, field } = requestOf(sizes, random);
      const what = `run ${run}, ${field}, ${JSON.stringify(sizes)}`;
      const sending = Promise.all(range(sizes.concurrency, () => outcomeOf(query, variables)));
      const bystander = outcomeOf('{ later(ms: 50) }');
      const [outcomes, { kind: bystanders }] = await Promise.all([sending, bystander]).catch((error) =>
        assert.fail(`${what}: ${error.message}\n${output.stderr.slice(0, 600)}`),
      );
      assert.equal(bystanders, 'data', what);
      for (const { kind, start } of outcomes) {
        assert.match(kind, CLEAN_OUTCOMES, `${what}: ${start.slice(0, 300)}`);
        if (kind === 'GRAPHQL_VALIDATION_FAILED') assert.match(start, /Validation aborted: /, what);
        kinds[kind] = (kinds[kind] ?? 0) + 1;
      }
      const { stallMs } = (await ask('{ stallMs }')).data;
      if (stallMs > 1000) t.diagnostic(`${stallMs} ms at ${what}: ${outcomes[0].kind}`);
      if (stallMs > worst.stallMs) worst = { stallMs, what };
    }
    t.diagnostic(`${JSON.stringify(kinds)}; the longest stall was ${worst.stallMs} ms, at ${worst.what}`);
  });
}
