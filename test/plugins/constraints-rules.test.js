import assert from 'node:assert/strict';
import { test } from 'node:test';
import { graphfold } from 'graphfold';
import { constraints } from 'graphfold/constraints';
import { problemsOf, refusalOf } from '../support/project.js';

async function checkerOf(type, rule, options) {
  const endpoint = await graphfold({
    typeDefs: `scalar Any enum Size { S } type Query { f(x: ${type} @constraint(${rule})): Int }`,
    rootValue: { f: 1 },
    plugins: [constraints(options)],
  });
  return async (x) => {
    const { errors } = await endpoint.execute({
      query: `query ($x: ${type}) { f(x: $x) }`,
      variables: { x },
    });
    return errors?.[0].extensions.failures.map(({ path, message }) => [...path.slice(2), message].join(' '));
  };
}

const format = (name, noun, good, bad) => [
  'String',
  `format: "${name}"`,
  `must be ${noun}`,
  good,
  [...bad, 'a.-@:'.repeat(200_001)],
];

test('each rule takes what it should, and nothing else', async () => {
  for (const [type, rule, message, good, bad] of [
    ['String', 'minLength: 2', 'must have at least 2 characters', ['ab', '😀😀', null], ['', '😀']],
    ['ID', 'maxLength: 1', 'must have at most 1 character', ['😀', 1], ['e\u0301', 10]],
    ['String', 'maxLength: 0', 'must have at most 0 characters', [''], ['a']],
    ['String', 'startsWith: "a"', 'must start with "a"', ['ab'], ['ba']],
    ['String', 'endsWith: "a"', 'must end with "a"', ['ba'], ['ab']],
    ['String', 'contains: "a"', 'must contain "a"', ['bab'], ['b']],
    ['String', 'notContains: "a"', 'must not contain "a"', ['b'], ['bab']],
    ['String', 'pattern: "^\\\\p{L}.$"', 'must match ^\\p{L}.$', ['é😀'], ['1a', 'ab\n']],
    ['String', 'pattern: "a\\\\_", uniqueTypeName: "A"', 'must match a\\_', ['ba_b'], ['a']],
    ['Float', 'min: 0.1', 'must be at least 0.1', [0.1, 1e300], [0.09, 0, -1, 1e-300]],
    ['Int', 'exclusiveMin: -2', 'must be above -2', [-1, 0], [-2, -10]],
    ['ID', 'exclusiveMax: 1e2', 'must be below 1e2', ['099', 5], ['100', 'abc', '']],
    [
      'Any',
      'max: 9007199254740993',
      'must be at most 9007199254740993',
      [2n ** 53n + 1n],
      [2n ** 53n + 2n, true, {}],
    ],
    [
      'Any',
      'multipleOf: 0.04',
      'must be a multiple of 0.04',
      [0, 0.28, -3, '1e999999999', '4'.repeat(999)],
      [0.1, 0.004],
    ],
    ['[Size]', 'minItems: 1', 'must have at least 1 item', [['S'], [null], null], [[]]],
    ['[[Int]]', 'maxItems: 1', 'must have at most 1 item', [[[1, 2]]], [[[1], [2]]]],
    format('byte', 'Base64 text', ['', 'YQ==', 'YWI=', 'YWJj'], ['YQ', 'Y===', 'Y=Q=']),
    format(
      'date',
      'a date such as 2024-12-31',
      ['2024-02-29', '0004-02-29'],
      ['2023-02-29', '2024-13-01', '2024-01-00', '2024-1-1'],
    ),
    format(
      'date-time',
      'a date and time such as 2024-12-31T23:59:00Z',
      ['2024-02-29T00:00:00.5+01:00'],
      ['2024-02-29T00:00:00', '2024-02-30T00:00:00Z'],
    ),
    format('time', 'a time such as 23:59:00Z', ['23:59:60Z'], ['24:00:00Z']),
    format(
      'email',
      'an email address',
      ["o'b+c@d.example", 'ü@bücher.example'],
      ['a@b', 'a..b@c.de', 'a@b@c.de', '@b.de', 'a@b.de\n', 'a@1.2.3.44'],
    ),
    format('hostname', 'a host name', ['localhost', 'a-b.example'], ['-a.example', 'a..b', '']),
    format('ipv4', 'an IPv4 address', ['192.0.2.1'], ['192.0.2.256', '::1']),
    format('ipv6', 'an IPv6 address', ['2001:db8::1'], ['192.0.2.1', ':::']),
    format(
      'uri',
      'an http, https or ftp address',
      ['ftp://a.example/%20'],
      ['javascript:alert(1)', 'a.example', 'http://a.example/%'],
    ),
    format(
      'url',
      'an http or https address',
      ['https://ü.example/?a#b'],
      ['ftp://a.example', 'http://a.example/ b', 'http://:80'],
    ),
    format('uuid', 'a UUID', ['0198C2F4-0000-7000-8000-00000000000a'], ['0198c2f4']),
  ]) {
    const check = await checkerOf(type, rule);
    for (const [index, value] of good.entries())
      assert.equal(await check(value), undefined, `${rule}, good ${index}`);
    for (const [index, value] of bad.entries())
      assert.deepEqual(await check(value), [message], `${rule}, bad ${index}`);
  }
});

test('a pattern that backtracks is stopped, and is not tried on text that is too long', async () => {
  for (const [pattern, text] of [
    ['^(a+)+$', `${'a'.repeat(60)}!`],
    ['a*a*a*a*b', 'a'.repeat(5000)],
    [`^${'(a|.)'.repeat(40)}$`, `${'a'.repeat(40)}!`],
  ]) {
    const check = await checkerOf('[String]', `pattern: "${pattern}", maxLength: 5000`, {
      patternTimeoutMs: 30,
    });
    assert.deepEqual(await check([`${'a'.repeat(5000)}!`, text]), [
      '0 must have at most 5000 characters',
      `1 must match ${pattern}, which took too long to test`,
    ]);
  }
  const check = await checkerOf('[String]', 'pattern: "^[a-z]+(-[a-z]+)*$"');
  assert.equal(await check(['a-b', 'c']), undefined);
  assert.deepEqual(await check(['a-b', 'a-', 'c']), ['1 must match ^[a-z]+(-[a-z]+)*$']);
});

test('only true passes a format of your own', async () => {
  const check = await checkerOf('String', 'format: "sku"', {
    formats: { sku: (text) => text === 'a' || Promise.resolve(true) },
  });
  assert.deepEqual([await check('a'), await check('b')], [undefined, ['must be in the format sku']]);
  assert.throws(() => constraints({ formats: { sku: async () => true } }), /not async/);
  assert.throws(() => constraints({ format: {} }), /formats/);
});

test('a use that cannot work stops start-up', async () => {
  const own =
    'directive @constraint(min: Int, oneOf: String, maxLength: Int = 2) on FIELD_DEFINITION | ARGUMENT_DEFINITION';
  const on = (argument, rest = '') => `type Query { f(x: ${argument}): Int } ${rest}`;
  for (const [schema, expected] of [
    [
      on('Int @constraint(maxLength: 1)'),
      '@constraint(maxLength: 1) on Query.f(x:) does not fit the type Int.',
    ],
    [
      on('[String] @constraint(min: 1)'),
      '@constraint(min: 1) on Query.f(x:) does not fit the type [String].',
    ],
    [on('ID @constraint(minItems: 1)'), '@constraint(minItems: 1) on Query.f(x:) does not fit the type ID.'],
    [
      on('E @constraint(pattern: "A")', 'enum E { A }'),
      '@constraint(pattern: "A") on Query.f(x:) does not fit the type E.',
    ],
    [on('ID @constraint(minLength: -1)'), '@constraint(minLength: -1) on Query.f(x:) is not a count.'],
    [on('Int @constraint(multipleOf: 0)'), '@constraint(multipleOf: 0) on Query.f(x:) is not above 0.'],
    [
      on('ID @constraint(pattern: "(")'),
      '@constraint(pattern: "(") on Query.f(x:) is not a regular expression.',
    ],
    [on('ID @constraint'), '@constraint on Query.f(x:) has no rule.'],
    [on('ID @constraint(min: null)'), '@constraint on Query.f(x:) has no rule.'],
    [on('Int @constraint(min: 2, max: 1)'), 'No value of Query.f(x:) can meet both min: 2 and max: 1.'],
    [
      on('Int @constraint(min: 1, exclusiveMax: 1)'),
      'No value of Query.f(x:) can meet both min: 1 and exclusiveMax: 1.',
    ],
    [
      on('Int = 0 @constraint(min: 1)'),
      'The default of Query.f(x:) breaks @constraint: x must be at least 1.',
    ],
    [
      on('[I] = { n: 0 }', 'input I { n: Int @constraint(min: 1) }'),
      'The default of Query.f(x:) breaks @constraint: x[0].n must be at least 1.',
    ],
    [
      'interface I { f(x: Int @constraint(min: 1)): Int } type Query implements I { f(x: Int = 0): Int }',
      'The default of Query.f(x:) breaks @constraint: x must be at least 1.',
    ],
    ['type Query { f: ID @constraint(min: 1) }', '@constraint cannot be used on Query.f (FIELD_DEFINITION).'],
    [
      `${own} type Query { f: ID @constraint(min: 1) }`,
      '@constraint has no effect on Query.f, since it checks only what clients send.',
    ],
    [
      on('ID @constraint(oneOf: "a")', own),
      '@constraint(oneOf: "a") on Query.f(x:) is not a rule that constraints() knows.',
    ],
    [
      on('ID = "abc" @constraint', own),
      'The default of Query.f(x:) breaks @constraint: x must have at most 2 characters.',
    ],
    [
      on('ID', 'directive @d(n: Int @constraint(min: 1)) on OBJECT'),
      '@constraint has no effect on @d(n:), since it checks only what clients send.',
    ],
  ]) {
    const problems = await problemsOf({ 'schema/a.graphql': schema }, { plugins: [constraints()] });
    assert.deepEqual(
      problems.map(([message]) => message),
      [expected],
    );
    assert.match(problems[0][1], /^schema\/a\.graphql:1:\d+$/);
  }
  const { message } = await refusalOf(
    { 'schema/a.graphql': on('ID @constraint(format: "datetime")') },
    { plugins: [constraints()] },
  );
  assert.match(message, /is not a known format[^]*Did you mean date-time\?/);
});

test('without the plugin, a schema that declares @constraint is left to its own tools', async () => {
  const endpoint = await graphfold({
    typeDefs:
      'directive @constraint(min: Int) on ARGUMENT_DEFINITION type Query { f(x: Int @constraint(min: 1)): Int }',
    rootValue: { f: 1 },
    transform: (schema) => schema,
  });
  assert.equal((await endpoint.execute({ query: '{ f(x: 0) }' })).data.f, 1);
});
