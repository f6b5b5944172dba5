import assert from 'node:assert/strict';
import { test } from 'node:test';
import { graphfold } from 'graphfold';
import { NoFragmentCyclesRule, parse, validate } from 'graphql';
import { plain } from '../support/project.js';
import { randomOperation, randomSchema } from '../support/random-operation.js';
import { randomOf } from '../support/random.js';

const WORDS = [
  'q0',
  'a1',
  'i0',
  'x: q1',
  'x: a0',
  'A',
  'U',
  'In',
  'F0',
  '...F1',
  '$n',
  '$no',
  'n',
  'null',
  '"s"',
  '1.5',
  '[1]',
  '{ next: 1, next: 2 }',
  '@skip',
  '@nope',
  '@deprecated',
  '(n: 1, n: 2)',
  '{ a0 }',
  '',
  '} { q0',
  '} type T { a: Int',
  'subscription',
];

test("damaged operations get exactly the errors of graphql's validate", async () => {
  const messages = new Set();
  for (let seed = 0; seed < 40; seed++) {
    const random = randomOf(seed);
    const endpoint = await graphfold({ typeDefs: randomSchema(random), rootValue: () => ({}), onError() {} });
    for (let round = 0; round < 100; round++) {
      const tokens = randomOperation(endpoint.schema, random).query.match(/\.\.\.|"\w*"|[$@]?\w+|\S/g);
      for (let edits = 1 + random.below(2); edits > 0; edits--)
        tokens.splice(random.below(tokens.length), random.below(2), random.pick(WORDS));
      const query = tokens.join(' ');
      let document;
      try {
        document = parse(query);
      } catch {
        continue;
      }
      const cycles = validate(endpoint.schema, document, [NoFragmentCyclesRule]);
      const expected = plain(cycles.length > 0 ? cycles : validate(endpoint.schema, document));
      const { errors = [] } = await endpoint.execute({ query });
      const got = errors
        .filter(({ extensions }) => extensions?.code === 'GRAPHQL_VALIDATION_FAILED')
        .map(({ extensions: _code, ...error }) => error);
      if (/^The schema has no/.test(got[0]?.message)) continue;
      assert.deepEqual(got, expected, query);
      for (const { message } of expected) messages.add(message.replace(/"[^"]*"|Did you.*/g, ''));
    }
  }
  assert.ok(messages.size > 20, `Only ${messages.size} kinds of error were met.`);
});
