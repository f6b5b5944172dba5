import {
  getNamedType,
  getNullableType,
  GraphQLError,
  isAbstractType,
  isLeafType,
  isListType,
  isUnionType,
  responsePathAsArray,
  versionInfo,
} from 'graphql';
import { randomOf } from './random.js';

const OBJECTS = ['A', 'B', 'C'];
const NAMED = ['Int', 'Float', 'String', 'Boolean', 'ID', 'E', 'S', ...OBJECTS, ...OBJECTS, 'I', 'U'];
const PARAMETERS = '(n: Int = 3, m: Int! = 1, e: E = Y, i: In, s: S)';
const ARGUMENTS = [
  '',
  '',
  '(n: 1)',
  '(n: $n, e: X)',
  '(m: $n)',
  '(m: -0, n: null)',
  '(i: { list: [1, $n], next: {} })',
  '(s: "x", i: $i)',
];
const DECLARATIONS = { n: '$n: Int', i: '$i: In', yes: '$yes: Boolean = true' };

export function randomSchema(random) {
  const wrap = (type) => {
    const marked = random.chance(0.35) ? `${type}!` : type;
    return random.chance(0.28) ? wrap(`[${marked}]`) : marked;
  };
  const fields = (prefix, count) =>
    random
      .times(
        count,
        count,
        (n) => `${prefix}${n}${random.chance(0.3) ? PARAMETERS : ''}: ${wrap(random.pick(NAMED))}`,
      )
      .join(' ');
  const shared = fields('i', 2);
  return `
    scalar S  enum E { X Y Z }  input In { list: [Int] = [0], next: In }
    interface I { ${shared} }  union U = A | C
    type A implements I { ${shared} ${fields('a', 5)} }
    type B implements I { ${shared} ${fields('b', 5)} }
    type C { ${fields('c', 5)} }
    type Query { ${fields('q', 6)} }
    type Mutation { ${fields('m', 4)} }`;
}

export function randomOperation(schema, random) {
  const fragments = [];
  const condition = () =>
    random.chance(0.1) ? random.pick([' @skip(if: $yes)', ' @include(if: $yes)', ' @skip(if: false)']) : '';
  const select = (type, depth) => `{ ${random.times(1, 4, () => selectOne(type, depth)).join(' ')} }`;
  const selectOne = (type, depth) => {
    if (depth > 4 || random.chance(0.08))
      return random.pick(['__typename', '__proto__: __typename', 'then: __typename']);
    if (isUnionType(type) || random.chance(0.2)) {
      const on = isAbstractType(type) ? random.pick(schema.getPossibleTypes(type)) : type;
      const body = `on ${on.name}${random.chance(0.5) ? '' : ' '}`;
      if (!body.endsWith(' ')) return `... ${body}${condition()} ${select(on, depth + 1)}`;
      const index = fragments.push('') - 1;
      fragments[index] = `fragment F${index} ${body}${select(on, depth + 1)}`;
      return `...F${index}${condition()}`;
    }
    const field = random.pick(Object.values(type.getFields()));
    const choice = field.args.length > 0 ? random.below(ARGUMENTS.length) : 0;
    const named = getNamedType(field.type);
    return `${choice > 0 ? `${field.name}_${choice}: ` : ''}${field.name}${ARGUMENTS[choice]}${condition()} ${isLeafType(named) ? '' : select(named, depth + 1)}`;
  };
  const kind = random.chance(0.25) ? 'mutation' : 'query';
  const text = `${select(schema.getRootType(kind), 0)}\n${fragments.join('\n')}`;
  const used = Object.keys(DECLARATIONS).filter((name) => text.includes(`$${name}`));
  const query = `${kind} Q${used.length > 0 ? `(${used.map((name) => DECLARATIONS[name]).join(', ')})` : ''} ${text}`;
  const variables = {
    n: random.pick([undefined, 5, 5, null]),
    i: random.pick([undefined, { next: { list: 2 } }]),
    yes: random.pick([undefined, true, false, false, false, null]),
  };
  return { query, variables: JSON.parse(JSON.stringify(variables)) };
}

const GOOD = {
  Int: [0, -0, 1000, -7, 2 ** 31 - 1, '12', true],
  Float: [1.5, 0.07, 19.99, 0.1 + 0.2, -1.25, 21474836.47, 21474836.48, -0, 1e21, '2.5'],
  String: ['', 'plain '.repeat(200), 'Zoë "Z" \\ \n \u2028 \x7f ☕ 😀 \ud800', 5],
  Boolean: [true, false, 0],
  ID: ['id', 7, -0, 1e21, 2 ** 53],
  E: [0, 'y', 'Z'],
  S: ['s', { deep: [1, undefined, NaN, { é: '\n' }], none: undefined, empty: {} }, new Date(0), 5, false],
};
const BAD = [null, undefined, NaN, 2 ** 31, 'bad', { a: 1 }];

function seedOf(text) {
  let hash = 0;
  for (let index = 0; index < text.length; index++) hash = Math.imul(hash, 31) + text.charCodeAt(index);
  return hash;
}

/**
 * Resolvers whose behaviour depends only on the seed and on where they are called, so that two executors
 * meet the same world. Each call is written to `context.log`.
 */
export function randomResolvers(schema, seed) {
  const world = randomOf(seed);
  const trouble = world.pick([0, 0.03, 0.1, 0.25]);
  const delay = world.pick([0, 0.15, 0.5]);
  // graphql 17 awaits each item of these, and only their content is compared.
  const hasAsyncIterables = versionInfo.major >= 17 && trouble === 0 && world.chance(0.3);

  const later = (random, make) => {
    let promise = Promise.resolve();
    for (let ticks = random.below(6); ticks > 0; ticks--) promise = promise.then();
    promise = promise.then(make);
    promise.catch(() => {});
    return promise;
  };
  const produce = (type, place, mayThrow) => {
    const random = randomOf(seed ^ seedOf(place));
    const make = (canThrow) => {
      if (!random.chance(trouble)) return valueOf(type, place, random);
      if (random.chance(0.5)) return random.pick(BAD);
      const error = random.pick([new Error(place), new GraphQLError(place, { extensions: { code: 'X' } })]);
      if (!canThrow || random.chance(0.3)) return error;
      throw random.chance(0.2) ? place : error;
    };
    return random.chance(delay) ? later(random, () => make(true)) : make(mayThrow);
  };
  const valueOf = (wrapped, place, random) => {
    const type = getNullableType(wrapped);
    if (type === wrapped && random.chance(0.1)) return null;
    if (isLeafType(type)) return random.pick(GOOD[type.name]);
    if (isListType(type)) {
      const items = random.times(0, 3, (index) => produce(type.ofType, `${place}.${index}`, false));
      if (random.chance(0.8)) return items;
      if (hasAsyncIterables)
        return (async function* () {
          yield* items;
        })();
      return (function* () {
        yield* items;
        if (random.chance(trouble)) throw new Error('iterator');
      })();
    }
    const concrete = isAbstractType(type) ? random.pick(schema.getPossibleTypes(type)) : type;
    const name = random.chance(trouble) ? random.pick([undefined, 'Nope', 'E', 'Query', 5]) : concrete.name;
    return sourceOf(concrete, place, { __typename: name, place });
  };
  const record = (args, context, info) => {
    const { path, fieldName, parentType, returnType, fieldNodes, operation } = info;
    const place = responsePathAsArray(path).join('.');
    const shape = [Object.getPrototypeOf(args) === null, ...Object.keys(info)];
    context.log.push(
      JSON.stringify([
        place,
        path.typename,
        fieldName,
        parentType,
        returnType,
        fieldNodes.length,
        operation.name.value,
        args,
        shape,
      ]),
    );
    // Arguments must be fresh for the next call, however deep.
    args.n = 99;
    if (fieldNodes[0].arguments?.[0]?.value.kind === 'ObjectValue') args.i.list.push(99);
    return place;
  };
  const sourceOf = (type, place, source) => {
    for (const { name, type: fieldType } of Object.values(type.getFields())) {
      const method = function (...call) {
        return produce(fieldType, `${this.place}${record(...call)}`, true);
      };
      const isMethod = seedOf(`${seed}${place}${name}`) % 4 === 0;
      Object.defineProperty(
        source,
        name,
        isMethod ? { value: method } : { get: () => produce(fieldType, `${place}.${name}`, true) },
      );
    }
    return source;
  };
  const answerOf = (source, value) => {
    const random = randomOf(seed ^ seedOf(`type ${source.place}`));
    return random.chance(delay) ? later(random, () => value) : value;
  };

  const resolvers = {
    E: { X: 0, Y: 'y' },
    S: { serialize: (value) => (value === 'bad' ? undefined : value), parseValue: (text) => ({ text }) },
  };
  for (const name of [...OBJECTS, 'Query', 'Mutation']) {
    const fields = Object.values(schema.getType(name).getFields()).filter(() => world.chance(0.5));
    resolvers[name] = Object.fromEntries(
      fields.map((field) => [field.name, (_parent, ...call) => produce(field.type, record(...call), true)]),
    );
  }
  if (world.chance(0.3)) resolvers.C.__isTypeOf = (source) => answerOf(source, source.__typename === 'C');
  if (world.chance(0.6)) resolvers.I = { __resolveType: (source) => answerOf(source, source.__typename) };
  const rootValue = sourceOf(
    schema.getMutationType(),
    'root',
    sourceOf(schema.getQueryType(), 'root', { place: '' }),
  );
  return { resolvers, rootValue, hasAsyncIterables };
}
