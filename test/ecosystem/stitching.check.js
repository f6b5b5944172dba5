import assert from 'node:assert/strict';
import { test } from 'node:test';
import { stitchSchemas } from '@graphql-tools/stitch';
import { MapperKind, mapSchema } from '@graphql-tools/utils';
import { RenameObjectFields } from '@graphql-tools/wrap';
import { loadSchema } from 'graphfold';
import { auth } from 'graphfold/auth';
import { graphql, parse, subscribe } from 'graphql';

for (const cachedName of ['nothing', 'note', 'body']) {
  test(`a stitched policy judges the original record once, with ${cachedName} cached`, async () => {
    let asked = 0;
    let kept;
    const note = { owner: 'ann', text: 'secret' };
    const transforms = [new RenameObjectFields((_type, name) => (name === 'text' ? 'body' : name))];
    const owner = ({ user, parent }) => (asked++, !parent || parent.owner === user);
    const schema = await loadSchema({
      typeDefs: `
        type Note { text: String @auth(policy: "owner") }
        type Query { note: Note }
        type Subscription { n: Int @auth(policy: "owner") }`,
      resolvers: {
        Query: { note: () => note },
        Subscription: {
          n: {
            async *subscribe() {
              yield* ['ann', 'bob'].map((name) => ({ owner: name, n: 1 }));
            },
          },
        },
      },
      plugins: [auth({ user: (req) => req.who, policies: { owner } })],
      transform: (inner) =>
        mapSchema(stitchSchemas({ subschemas: [{ schema: inner, transforms }] }), {
          [MapperKind.OBJECT_FIELD]: (field, name) =>
            name === cachedName
              ? { ...field, resolve: (...call) => (kept ??= field.resolve(...call)) }
              : field,
        }),
    });
    const bodyFor = async (who) =>
      (await graphql({ schema, source: '{ note { body } }', contextValue: { req: { who } } })).data.note.body;
    assert.deepEqual([await bodyFor('ann'), await bodyFor('bob'), asked], ['secret', null, 2]);
    const events = [];
    const document = parse('subscription { n }');
    for await (const { data } of await subscribe({ schema, document, contextValue: { req: { who: 'ann' } } }))
      events.push(data.n);
    assert.deepEqual([events, asked], [[1, null], 5]);
  });
}
