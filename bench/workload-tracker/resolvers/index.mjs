import DataLoader from 'dataloader';

const STATES = ['BACKLOG', 'READY', 'DOING', 'REVIEW', 'BLOCKED', 'DONE'];
const SENTENCES = [
  'Fails on "save" with C:\\temp as the folder.',
  'لا يعمل الزر',
  '재현됩니다 🙏',
  'See the log:\n\tat run (job.js:4)',
  'Works for me.',
];
const range = (length, make) => Array.from({ length }, (_, index) => make(index));

class Ticket {
  constructor(n) {
    Object.assign(this, {
      n,
      id: `TCK-${n}`,
      title: SENTENCES[n % 5],
      state: STATES[n % 6],
      estimate: n % 4 ? n / 3 : null,
    });
  }

  get isOpen() {
    return this.state !== 'DONE';
  }
}

const teams = range(5, (id) => ({ id, name: `Team ${id}` }));
const people = range(40, (n) => ({ id: 5_000_000_000 + n, handle: `person-${n}`, teamId: n % 5 }));
const tickets = range(400, (n) => new Ticket(n));
const events = range(60, (n) => ({
  id: `event:${n}`,
  at: 1_780_000_000_000 + n * 60_000,
  actor: n % 9 ? people[n % 40] : null,
  ...[
    {
      __typename: 'Comment',
      text: range(1 + (n % 7), (i) => SENTENCES[(n + i) % 5]).join('\n'),
      reactions: ['👍', '🎉'].slice(n % 2),
    },
    { __typename: 'Move', from: STATES[n % 6], to: STATES[(n + 1) % 6] },
    { __typename: 'Link', url: new URL(`https://example.com/pull/${n}`) },
  ][n % 3],
}));
const series = range(4, (s) => ({
  name: `Sprint ${s}`,
  points: range(90, (day) => [day, 100 * Math.exp(-day / (20 + s))]),
}));

const loaderOf = (rows) => new DataLoader(async (keys) => keys.map((key) => rows[key]));
export const context = async () => ({ people: loaderOf(people), teams: loaderOf(teams) });

export default {
  Instant: { serialize: (ms) => ms, parseValue: Date.parse },
  Url: { serialize: String },
  Person: {
    avatar: ({ handle }, { size }) => `https://example.com/avatars/${handle}?size=${size}`,
    team: ({ teamId }, _args, loaders) => loaders.teams.load(teamId),
  },
  Ticket: {
    owner: ({ n }, _args, loaders) => (n % 8 ? loaders.people.load(n % 40) : null),
    children: ({ n }) => tickets.slice(n * 3 + 1, n * 3 + 4),
    events: async (_ticket, { last }) => events.slice(-last),
  },
  Query: {
    ticket: (_root, { id }) => tickets[Number(id.slice(4))],
    board: async (_root, { states }) => tickets.filter(({ state }) => states.includes(state)).slice(0, 60),
    burndown: (_root, { days }) =>
      series.map(({ name, points }) => ({ name, points: points.slice(0, days) })),
  },
  Mutation: {
    change: async (_root, { changes }) =>
      changes.map(({ id, state }) => ({ id, isChanged: state !== undefined })),
  },
};
