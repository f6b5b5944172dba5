// Random filters, orders and page walks, beside a plain model of the same rows.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { serveTables } from '../support/database.js';
import { randomOf } from '../support/random.js';

const SEEDS = Number(process.env.SQL_SEEDS ?? 4);
const VALUES = {
  word: ['', 'a', 'A', 'ab', 'a%', 'a_', "o'x", 'é', 'b\\'],
  rank: [-1, 0, 1, 2],
  price: ['-0.50', '0.00', '9.99', '10.00'],
  at: [
    '2024-01-01T00:00:00.000001Z',
    '2024-01-01T00:00:00.000002Z',
    '2024-01-01T00:00:00.000Z',
    '1969-12-31T23:59:59.500Z',
  ],
  flag: [false, true],
};
const RELATIONS = ['children', 'links'];
const SCHEMA = `
  type Item @table(rows: "shown") {
    id: Int!
    word: String @filter @order
    rank: Int! @filter @order
    price: Decimal @filter @order
    at: DateTime @filter @order
    flag: Boolean @filter @order
    parent: Item @relation @filter
    children(ARGS): ItemConnection! @relation @filter
    links(ARGS): ItemConnection! @relation(through: "link", via: ["source"]) @filter
  }
  type Query { items(ARGS): ItemConnection! @list }`.replaceAll(
  'ARGS',
  'where: ItemFilter, orderBy: [ItemOrder!], first: Int, after: String, last: Int, before: String, offset: Int',
);
const PAGE = `(where: $where, orderBy: $orderBy, first: $first, after: $after, last: $last, before: $before, offset: $offset) {
  totalCount edges { cursor node { id } } pageInfo { hasNextPage hasPreviousPage startCursor endCursor } }`;
const queryOf = (body) =>
  `query ($where: ItemFilter, $orderBy: [ItemOrder!], $first: Int, $after: String, $last: Int, $before: String, $offset: Int) { ${body} }`;

function makeRows(random, hasIndexes) {
  const rows = random.times(30, 30, (id) => ({
    ...Object.fromEntries(
      Object.entries(VALUES).map(([name, values]) => [
        name,
        name !== 'rank' && random.chance(0.25) ? null : random.pick(values),
      ]),
    ),
    id,
    parentId: id > 0 && random.chance(0.8) ? random.below(Math.min(id, 5)) : null,
    isShown: random.chance(0.85),
  }));
  const links = random.times(60, 60, () => [random.below(8), random.below(30)]);
  const literal = (value) => (typeof value === 'string' ? `'${value.replaceAll("'", "''")}'` : String(value));
  const tuples = (lists) => lists.map((values) => `(${values.map(literal).join()})`).join();
  const indexes = ['item (parent_id)', 'item (word)', 'item (rank, price)', 'item (at)', 'link (source)'];
  const definition = `
    create table item (
      word text, rank int not null, price numeric(6, 2), at timestamptz, flag boolean,
      id int primary key, parent_id int references item, is_shown boolean not null
    );
    create table link (source int references item, target int references item);
    ${hasIndexes ? indexes.map((index, n) => `create index index${n} on ${index};`).join('') : ''}
    insert into item values ${tuples(rows.map(Object.values))};
    insert into link values ${tuples(links)}`;
  const shown = rows.filter(({ isShown }) => isShown);
  for (const row of shown) {
    row.parent = shown.filter(({ id }) => id === row.parentId);
    row.children = shown.filter(({ parentId }) => parentId === row.id);
    row.links = shown.filter(({ id }) =>
      links.some(([source, target]) => source === row.id && target === id),
    );
  }
  return { shown, definition };
}

function makeFilter(random, depth) {
  const below = () => makeFilter(random, depth - 1);
  const onColumn = () => {
    const name = random.pick(Object.keys(VALUES));
    const operator = random.pick([
      ...['eq', 'ne', 'in', 'isNull'],
      ...(name === 'flag' ? [] : ['lt', 'lte', 'gt', 'gte']),
      ...(name === 'word' ? ['contains', 'startsWith'] : []),
    ]);
    const value = () => random.pick(VALUES[name]);
    return [
      name,
      {
        [operator]:
          operator === 'isNull'
            ? random.chance(0.5)
            : operator === 'in'
              ? random.times(0, 3, value)
              : value(),
      },
    ];
  };
  const nested = [
    () => [random.pick(['and', 'or', 'or']), random.times(0, 3, below)],
    () => [random.pick(['not', 'not', 'parent']), below()],
    () => [random.pick(RELATIONS), { [random.pick(['some', 'every', 'none'])]: below() }],
  ];
  return Object.fromEntries(
    random.times(0, 2, () => (depth > 0 && random.chance(0.6) ? random.pick(nested)() : onColumn())),
  );
}

function compare(name, a, b) {
  if (a === null || b === null) return (a === null) - (b === null);
  const [x, y] = [a, b].map((value) =>
    name === 'price' ? Number(value) : name === 'at' ? value.slice(0, -1).padEnd(26, '0') : value,
  );
  return (x > y) - (x < y);
}

function passes(row, filter) {
  return Object.entries(filter).every(([name, operand]) => {
    if (name === 'and' || name === 'or')
      return operand[name === 'and' ? 'every' : 'some']((part) => passes(row, part));
    if (name === 'not') return !passes(row, operand);
    if (name === 'parent') return row.parent.some((parent) => passes(parent, operand));
    const [[operator, value]] = Object.entries(operand);
    const own = row[name];
    if (RELATIONS.includes(name))
      return (
        own[operator === 'every' ? 'every' : 'some']((other) => passes(other, value)) !==
        (operator === 'none')
      );
    if (operator === 'isNull' || own === null) return operator === 'isNull' && (own === null) === value;
    if (operator === 'in') return value.includes(own);
    if (operator === 'contains' || operator === 'startsWith')
      return own[operator.replace('contains', 'includes')](value);
    return { eq: [0], ne: [-1, 1], lt: [-1], lte: [-1, 0], gt: [1], gte: [0, 1] }[operator].includes(
      compare(name, own, value),
    );
  });
}

function sorted(rows, orderBy) {
  const terms = orderBy.flatMap(Object.entries);
  terms.push(['id', terms.at(-1)?.[1]]);
  const signs = (a, b) =>
    terms.map(([name, way]) => compare(name, a[name], b[name]) * (way === 'DESC' ? -1 : 1));
  return rows.toSorted((a, b) => signs(a, b).find((sign) => sign !== 0) ?? 0);
}

const idsOf = (rows) => rows.map(({ id }) => id);
const idsIn = ({ edges }) => idsOf(edges.map(({ node }) => node));

for (let seed = 0; seed < SEEDS; seed++) {
  test(`filters, orders and page walks agree with a model (seed ${seed})`, async (t) => {
    const random = randomOf(seed);
    const { shown, definition } = makeRows(random, seed % 2 === 0);
    const { endpoint, logged } = await serveTables(t, definition, SCHEMA, {
      sql: { rows: { shown: () => ({ isShown: { eq: true } }) } },
    });
    for (let round = 0; round < 40; round++) {
      const where = makeFilter(random, 3);
      const names = random.shuffle(Object.keys(VALUES)).slice(0, random.below(4));
      const orderBy = names.map((name) => ({ [name]: random.pick(['ASC', 'DESC']) }));
      const ask = async (body, paging) => {
        const { data, errors } = await endpoint.execute({
          query: queryOf(body),
          variables: { where, orderBy, ...paging },
        });
        assert.deepEqual([errors, logged], [undefined, []]);
        return data.items;
      };
      const select = (rows) =>
        sorted(
          rows.filter((row) => passes(row, where)),
          orderBy,
        );
      const expected = select(shown);
      const label = JSON.stringify({ where, orderBy });

      const isForward = random.chance(0.5);
      const size = 1 + random.below(6);
      const edges = [];
      for (let paging = {}, hasMore = true; hasMore;) {
        const page = await ask(`items${PAGE}`, { [isForward ? 'first' : 'last']: size, ...paging });
        const { hasNextPage, hasPreviousPage, startCursor, endCursor } = page.pageInfo;
        assert.equal(isForward ? hasPreviousPage : hasNextPage, edges.length > 0, label);
        edges[isForward ? 'push' : 'unshift'](...page.edges);
        [hasMore, paging] = isForward
          ? [hasNextPage, { after: endCursor }]
          : [hasPreviousPage, { before: startCursor }];
        assert.deepEqual(
          [page.totalCount, hasMore],
          [expected.length, edges.length < expected.length],
          label,
        );
      }
      assert.deepEqual(idsIn({ edges }), idsOf(expected), label);

      // A window between two cursors, at the top and below every parent.
      const [from, to, offset] = [
        random.below(edges.length + 1) - 1,
        edges.length - random.below(4),
        random.below(3),
      ];
      const paging = {
        [isForward ? 'first' : 'last']: size,
        offset,
        after: edges[from]?.cursor,
        before: edges[to]?.cursor,
      };
      const between = expected.slice(from + 1, to < 0 ? undefined : to);
      const windowOf = (rows) => {
        const inside = between.filter((row) => rows.includes(row));
        return idsOf(
          isForward
            ? inside.slice(offset, offset + size)
            : inside
                .reverse()
                .slice(offset, offset + size)
                .reverse(),
        );
      };
      assert.deepEqual(idsIn(await ask(`items${PAGE}`, paging)), windowOf(shown), label);
      const relation = random.pick(RELATIONS);
      const parents = random.pick([1, 30]);
      const { nodes } = await ask(`items(first: ${parents}) { nodes { page: ${relation}${PAGE} } }`, paging);
      assert.deepEqual(
        nodes.map(({ page }) => [page.totalCount, idsIn(page)]),
        shown.slice(0, parents).map((row) => [select(row[relation]).length, windowOf(row[relation])]),
        `${relation} ${label}`,
      );
    }
  });
}
