import assert from 'node:assert/strict';
import { test } from 'node:test';
import { createPubSub } from 'graphfold';

async function drain(subscription) {
  const seen = [];
  try {
    for await (const payload of subscription) if (seen.push(payload) === 3) break;
  } catch (error) {
    seen.push(error.message);
  }
  return seen;
}

test('subscribers get their topic in order, through sync and async filters', async () => {
  const events = createPubSub();
  const verdicts = [];
  const slowlyOdd = (n) => new Promise((resolve) => verdicts.unshift(() => resolve(n % 2)));
  const subscriptions = [undefined, (n) => n > 2, slowlyOdd].map((filter) =>
    events.subscribe('n', { filter }),
  );
  await events.publish('other', 'x');
  await createPubSub().publish('n', 'x');
  for (let n = 0; n < 6; n++) await events.publish('n', n);
  // The last event's verdict comes first.
  for (const give of verdicts) give();
  assert.deepEqual(await Promise.all(subscriptions.map(drain)), [
    [0, 1, 2],
    [3, 4, 5],
    [1, 3, 5],
  ]);
  assert.equal(events.subscriberCount(), 0);
});

test('falling behind, or a failing filter, ends only that subscription, after what it had queued', async () => {
  const events = createPubSub({ bufferSize: 2 });
  const failAtOne = (n) => n !== 1 || assert.fail('filter');
  const subscriptions = [undefined, failAtOne, async (n) => failAtOne(n)].map((filter) =>
    events.subscribe('n', { filter }),
  );
  for (let n = 0; n < 4; n++) await events.publish('n', n);
  assert.equal(events.subscriberCount('n'), 0);
  assert.deepEqual(await Promise.all(subscriptions.map(drain)), [
    [0, 1, 'The subscriber fell too many events behind; the limit is 2 (bufferSize).'],
    [0, 'filter'],
    [0, 'filter'],
  ]);
});

test('return ends a pending read, and bad input is refused', async () => {
  const events = createPubSub();
  const subscription = events.subscribe('n');
  const pending = subscription.next();
  await subscription.return();
  assert.deepEqual(await pending, { done: true, value: undefined });
  assert.throws(() => events.subscribe('n', { filtre: () => false }), /Did you mean filter/);
  await assert.rejects(events.publish(undefined, 1), /topic must be a string/);
});

test('unread events are bounded in bytes, counted once, and the subscriber furthest behind gives way', async () => {
  const events = createPubSub({ bufferBytes: 1_000_000 });
  const [stuck, alsoStuck, reading] = [0, 1, 2].map(() => events.subscribe('text'));
  const send = async (count) => {
    for (let n = 0; n < count; n++) {
      await events.publish('text', { text: 'x'.repeat(100_000) });
      assert.equal((await reading.next()).value.text.length, 100_000);
    }
  };
  await send(4);
  assert.equal(events.subscriberCount(), 3);
  await send(20);
  for (const subscription of [stuck, alsoStuck])
    await assert.rejects(subscription.next(), {
      extensions: { code: 'LIMIT_EXCEEDED', limit: 'bufferBytes', max: 1_000_000 },
    });
  assert.equal(events.subscriberCount(), 1);
});
