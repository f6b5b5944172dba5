import assert from 'node:assert/strict';
import { test } from 'node:test';
import { graphql } from 'graphql';
import { graphfold } from 'graphfold';
import { constraints } from 'graphfold/constraints';
import { plain, quietSchema } from '../support/project.js';
import { randomOf } from '../support/random.js';

const MODEL = {
  minLength: (text, limit) => Array.from(text).length >= limit,
  maxLength: (text, limit) => Array.from(text).length <= limit,
  pattern: (text, source) => new RegExp(source, 'u').test(text),
  min: (number, limit) => number >= limit,
  max: (number, limit) => number <= limit,
  multipleOf: (number, step) => number % step === 0,
};

const typeOf = ({ named, depth }) => `${'['.repeat(depth)}${named}${']'.repeat(depth)}`;

function inputOf(random, name) {
  const some = (rules) => Object.entries(rules).filter(() => random.chance(0.5));
  const [named, depth] = [random.pick(['String', 'Float', 'A', 'B']), random.below(3)];
  const rules = {
    String: {
      minLength: random.below(3),
      maxLength: 2 + random.below(2),
      pattern: random.pick(['^a', '^(a|😀)+$']),
    },
    Float: { min: -random.below(40) / 4, max: random.below(60) / 4, multipleOf: random.pick([0.5, 0.75, 2]) },
  };
  const counts = depth > 0 ? { minItems: random.below(2), maxItems: 1 + random.below(2) } : {};
  return { name, named, depth, rules: some(rules[named] ?? {}), counts: some(counts) };
}

function declarationOf(input) {
  const rules = [...input.rules, ...input.counts].map(([name, value]) => `${name}: ${JSON.stringify(value)}`);
  return `${input.name}: ${typeOf(input)} ${rules.length > 0 ? `@constraint(${rules.join()})` : ''}`;
}

/** A value, with the failures that it should give, as a literal that has variables here and there. */
function generate(world, input, path, isItem = false) {
  const { random, types, expected } = world;
  const fail = (rule) => expected.push(`${path.join('.')} ${rule}`);
  let value = null;
  let text;
  if (random.chance(0.1) || path.length > 6) text = 'null';
  else if (input.depth > 0) {
    const items = random.times(0, 3, (index) =>
      generate(world, { ...input, depth: input.depth - 1 }, [...path, index], true),
    );
    for (const [rule, limit] of isItem ? [] : input.counts)
      if (rule === 'minItems' ? items.length < limit : items.length > limit) fail(rule);
    value = items.map((item) => item.value);
    text = `[${items.map((item) => item.text).join()}]`;
  } else if (types[input.named]) {
    const fields = types[input.named]
      .filter(() => random.chance(0.7))
      .map((field) => [field.name, generate(world, field, [...path, field.name])]);
    value = Object.fromEntries(fields.map(([name, field]) => [name, field.value]));
    text = `{${fields.map(([name, field]) => `${name}: ${field.text}`).join()}}`;
  } else {
    value =
      input.named === 'Float'
        ? (random.below(120) - 60) / 4
        : random.times(0, 4, () => random.pick(['a', 'b', '😀'])).join('');
    text = JSON.stringify(value);
    const broken = input.rules.filter(([rule, limit]) => !MODEL[rule](value, limit)).map(([rule]) => rule);
    (broken.includes('maxLength') ? ['maxLength'] : broken).forEach(fail);
  }
  if (random.chance(0.8)) return { value, text };
  return { value, text: `$v${world.variables.push({ type: typeOf(input), value }) - 1}_` };
}

test('random schemas and values give the failures of a plain model', async () => {
  const outcomes = new Set();
  for (let seed = 0; seed < 30; seed++) {
    const random = randomOf(seed);
    const inputs = () => random.times(2, 3, (index) => inputOf(random, `i${index}`));
    const [types, args] = [{ A: inputs(), B: inputs() }, inputs()];
    const declare = (list) => list.map(declarationOf).join(' ');
    const options = {
      typeDefs: `input A { ${declare(types.A)} } input B { ${declare(types.B)} } type Query { f(${declare(args)}): Int }`,
      rootValue: { f: 1 },
      plugins: [constraints()],
    };
    const [endpoint, schema] = [await graphfold(options), await quietSchema(options)];
    for (let round = 0; round < 15; round++) {
      const world = { random, types, expected: [], variables: [] };
      const given = args
        .map((input) => `${input.name}: ${generate(world, input, ['f', input.name]).text}`)
        .join();
      const used = world.variables
        .map((variable, index) => ({ ...variable, name: `v${index}_` }))
        .filter(({ name }) => given.includes(name));
      const head = used.length > 0 ? `(${used.map(({ name, type }) => `$${name}: ${type}`).join()})` : '';
      const query = `query ${head} { f(${given}) }`;
      const variables = Object.fromEntries(used.map(({ name, value }) => [name, value]));
      for (const { errors } of [
        await endpoint.execute({ query, variables }),
        plain(await graphql({ schema, source: query, variableValues: variables })),
      ]) {
        const found =
          errors?.[0].extensions.failures.map(({ path, rule }) => `${path.join('.')} ${rule}`) ?? [];
        assert.deepEqual(found.sort(), world.expected.sort(), `seed ${seed}: ${query}`);
        outcomes.add(found.length > 0);
      }
    }
  }
  assert.equal(outcomes.size, 2);
});
