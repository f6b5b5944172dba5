// test/notes.test.ts
import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { after, test } from 'node:test';
import { graphfold } from 'graphfold';

const folder = mkdtempSync(join(tmpdir(), 'notes-'));
process.env.DATABASE_URL = `file:${join(folder, 'test.db')}`;
process.env.JWT_SECRET = randomBytes(32).toString('hex');
await import('../create-tables.js');
const endpoint = await graphfold({ config: true });

after(async () => {
  await endpoint.close();
  rmSync(folder, { recursive: true });
});

const password = 'only for these tests';
const ask = (query: string, headers = {}) => endpoint.execute({ query, headers });

/** Gives the headers of a new user. */
async function signUp(name: string) {
  const { data } = await ask(`mutation { signUp(name: "${name}", password: "${password}") }`);
  assert.ok(typeof data?.signUp === 'string');
  return { authorization: `Bearer ${data.signUp}` };
}

test('only the right name and password log in', async () => {
  await signUp('ann');
  const right = await ask(`mutation { logIn(name: "ann", password: "${password}") }`);
  const wrongName = await ask(`mutation { logIn(name: "amy", password: "${password}") }`);
  const wrongPassword = await ask('mutation { logIn(name: "ann", password: "a guess") }');
  assert.equal(typeof right.data?.logIn, 'string');
  assert.equal(wrongName.errors?.[0].message, 'Wrong name or password.');
  assert.deepEqual(wrongPassword, wrongName);
});

test('only its owner sees a note', async () => {
  const [bob, eve] = [await signUp('bob'), await signUp('eve')];
  await ask('mutation { addNote(text: "Private") { id } }', bob);
  const query = '{ notes { nodes { text } } }';
  assert.deepEqual(await ask(query, bob), { data: { notes: { nodes: [{ text: 'Private' }] } } });
  assert.deepEqual(await ask(query, eve), { data: { notes: { nodes: [] } } });
  assert.equal((await ask(query)).errors?.[0].extensions?.code, 'UNAUTHENTICATED');
});

test('only its owner hears of a note', async () => {
  const [kim, lee] = [await signUp('kim'), await signUp('lee')];
  const events = await endpoint.subscribe({ query: 'subscription { noteAdded { text } }', headers: kim });
  await ask('mutation { addNote(text: "By Lee") { id } }', lee);
  await ask('mutation { addNote(text: "By Kim") { id } }', kim);
  assert.deepEqual((await events.next()).value, { data: { noteAdded: { text: 'By Kim' } } });
  await events.return?.();
});
