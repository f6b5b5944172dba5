import { isDeepStrictEqual } from 'node:util';
import {
  buildSchema,
  execute,
  parse,
  type ExecutionArgs,
  type ExecutionResult,
  type GraphQLResolveInfo,
} from 'graphql';
import type { MaybePromise } from '../../values/guards.js';

type Execute = (args: ExecutionArgs) => MaybePromise<ExecutionResult>;

const SDL = `
  enum Tone { LOW HIGH }  input Range { from: Int = 1 }  union Any = Item
  type Item { id: ID!, tone: Tone, late: Int!, soon: Int!, bad: Int, items: [Item!] }
  type Query { item(n: Int = 2, range: Range): Item, any: [Any], list: [[Int!]] }
  type Mutation { first: Item, second: Item! }`;

const QUERIES = [
  'query($n: Int) { item(n: $n, range: {}) { id tone bad ...F } } fragment F on Item { items { id tone @skip(if: true) } }',
  '{ a: item { late soon } b: item { items { soon late } } c: item { late } any { ... on Item { id } } list }',
  'mutation { first { late } second { id soon } }',
];

/** Whether `compiled` gives graphql's results, calls and timing on a few operations that reach most of the compiler. */
export async function agreesWithGraphQL(compiled: Execute): Promise<boolean> {
  try {
    for (const query of QUERIES)
      if (!isDeepStrictEqual(await traceOf(compiled, query), await traceOf(execute, query))) return false;
    return true;
  } catch {
    return false;
  }
}

async function traceOf(run: Execute, query: string): Promise<unknown[]> {
  const trace: unknown[] = [];
  const traced =
    (give: () => unknown) =>
    (args: object, _context: unknown, info: GraphQLResolveInfo): unknown => {
      trace.push(
        JSON.stringify(
          [args, Object.getPrototypeOf(args), Object.keys(info), info.path, info.variableValues],
          withoutNodes,
        ),
      );
      return give();
    };
  const item = (): object => ({
    __typename: 'Item',
    id: 7,
    tone: 'LOW',
    bad: 'text',
    late: traced(() => Promise.resolve().then(() => Promise.reject(new Error('late')))),
    soon: traced(() => Promise.resolve(null)),
    items: traced(() => [item(), Promise.resolve(item())]),
  });
  const rootValue = {
    item: traced(item),
    any: traced(() => new Set([item(), { __typename: 'Nope' }])),
    list: traced(() => [[1, null], Promise.resolve([2]), 3]),
    first: traced(() => Promise.resolve(item())),
    second: traced(item),
  };
  const result = await run({
    schema: buildSchema(SDL),
    document: parse(query),
    rootValue,
    variableValues: { n: 3 },
  });
  return [...trace, JSON.stringify(result)];
}

function withoutNodes(key: string, value: unknown): unknown {
  return key === 'sources' ? undefined : value;
}
