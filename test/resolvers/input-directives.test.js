import assert from 'node:assert/strict';
import { test } from 'node:test';
import { GraphQLError } from 'graphql';
import { testOnEachPath } from '../support/paths.js';
import { problemsOf } from '../support/project.js';
import { serve } from '../support/server.js';

const typeDefs = `
  directive @trim on ARGUMENT_DEFINITION | INPUT_FIELD_DEFINITION | FIELD_DEFINITION
  directive @most(n: Int!) on INPUT_FIELD_DEFINITION | INPUT_OBJECT
  input Tag @most(n: 2) { name: String = " x " @trim @most(n: 3), more: [[Tag]], note: String }
  interface Speaker { say(text: String @trim): String }
  type Row implements Speaker { say(text: String): String }
  type Query { rows: [Row], echo(tag: Tag, raw: Tag): String, padded: String @trim }`;

function project(calls = []) {
  return {
    typeDefs,
    resolvers: {
      Query: { rows: () => [{}, {}], echo: (_root, args) => JSON.stringify(args), padded: () => ' p ' },
      Row: { say: (_row, { text }) => `<${text}>` },
    },
    directives: {
      trim: {
        input: () => async (text) => (calls.push(text), text?.trim()),
        field: () => (resolve) => resolve().trim(),
      },
      most: {
        input:
          ({ n }) =>
          (value, { path }) => {
            if (Object.keys(value ?? '').length > n) throw new GraphQLError(`Too much at ${path.join('.')}.`);
          },
      },
    },
  };
}

testOnEachPath(
  'a directive handles arguments and input fields at any depth, literal or variable',
  async (_t, start) => {
    const calls = [];
    const { ask } = await start(project(calls));
    assert.deepEqual((await ask('{ rows { say(text: " a ") none: say(text: null) } padded }')).data, {
      rows: [1, 2].map(() => ({ say: '<a>', none: '<null>' })),
      padded: 'p',
    });
    assert.deepEqual(calls, [' a ', null]);

    const query = 'query($tag: Tag) { echo(tag: { more: [[$tag, null]] }) }';
    assert.deepEqual(JSON.parse((await ask(query, { tag: { name: ' abc ' } })).data.echo), {
      tag: { name: 'x', more: [[{ name: 'abc' }, null]] },
    });
    assert.equal(
      (await ask(query, { tag: { name: 'abcd' } })).errors[0].message,
      'Too much at tag.more.0.0.name.',
    );
    assert.equal((await ask('{ echo(tag: { more: [], note: "" }) }')).errors[0].message, 'Too much at tag.');
  },
);

test('a use that its handler does not cover stops start-up', async () => {
  const { directives, ...rest } = project();
  const problems = await problemsOf(
    {},
    { ...rest, directives: { ...directives, trim: { input: directives.trim.input } } },
  );
  assert.deepEqual(
    problems.map(([message]) => message),
    ['@trim has no effect on Query.padded.'],
  );
});

test('resolve(undefined, args) keeps the parent', async (t) => {
  const { ask } = await serve(t, {
    typeDefs: 'type Query { add(n: Int): Int }',
    rootValue: { base: 1 },
    resolvers: { Query: { add: ({ base }, { n }) => base + n } },
    middleware: { '*': (resolve) => resolve(undefined, { n: 5 }) },
  });
  assert.deepEqual(await ask('{ add }'), { data: { add: 6 } });
});
