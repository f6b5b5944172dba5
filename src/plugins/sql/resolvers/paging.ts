import { Kind, type GraphQLResolveInfo } from 'graphql';
import type { Cells } from '../database/dialect.js';
import { badInput, clientError } from '../errors.js';
import type { BoundField } from '../model/bind-field.js';
import { Cursors, type CursorKeys } from '../query/cursors.js';
import { reversed, type Term } from '../query/order.js';
import type { Window } from '../query/select.js';
import type { Args } from './inherited.js';
import { Row } from './rows.js';
import type { Wanted } from './wanted.js';

/** One field's arguments for paging, and the results that they make of rows. */
export class Paging {
  readonly window: Omit<Window, 'withCount'>;
  readonly #field: BoundField;
  readonly #wanted: Wanted;
  readonly #size: number;
  readonly #isSized: boolean;
  readonly #isBackward: boolean;
  readonly #cursors: Cursors | undefined;

  constructor(
    field: BoundField,
    args: Args,
    info: GraphQLResolveInfo,
    terms: readonly Term[],
    wanted: Wanted,
    keys: CursorKeys,
  ) {
    this.#field = field;
    this.#wanted = wanted;
    const { first, last } = sizesOf(field, args, info);
    this.#isBackward = last !== undefined;
    this.#isSized = (last ?? first) !== undefined;
    this.#size = last ?? first ?? field.max;

    const needsCursors = wanted.cursors !== 'none';
    const isGiven = (name: string): boolean => args[name] !== undefined && args[name] !== null;
    if (needsCursors || isGiven('after') || isGiven('before'))
      this.#cursors = new Cursors(field.entity, terms, keys);
    const [after, before] = (this.#isBackward ? ['before', 'after'] : ['after', 'before']).map((name) =>
      isGiven(name) ? this.#cursors!.read(args[name], name) : undefined,
    );
    this.window = {
      terms: this.#isBackward ? reversed(terms) : terms,
      after,
      before,
      offset: countOf(args, 'offset', Number.MAX_SAFE_INTEGER) ?? 0,
      // One more tells whether there is a next page.
      limit: this.#size + ((field.shape === 'connection' ? wanted.needsMore : !this.#isSized) ? 1 : 0),
      needsCursors,
    };
  }

  /** Whether the page can be empty though the list is not. */
  get mayMissAllRows(): boolean {
    const { after, before, offset, limit } = this.window;
    return after !== undefined || before !== undefined || offset > 0 || limit === 0;
  }

  resultOf(found: readonly Cells[], totalCount: number | undefined): unknown {
    const { entity, shape, max, coordinate } = this.#field;
    const hasMore = found.length > this.#size;
    const page = found.slice(0, this.#size);
    if (this.#isBackward) page.reverse();
    const nodes = page.map((cells) => new Row(entity, cells, this.#wanted.isWhole));
    if (shape !== 'connection') {
      // A plain list has no way to say that it was cut.
      return hasMore
        ? clientError('LIMIT_EXCEEDED', `${coordinate} has more than ${max} items. Ask for fewer.`)
        : nodes;
    }
    const { cursors, needsEdges } = this.#wanted;
    const cursorAt = (index: number): string | null =>
      cursors !== 'none' && page[index]
        ? this.#cursors!.write(this.window.terms.map((_term, at) => page[index]![`s${at}`]))
        : null;
    const hasSkipped = this.window.after !== undefined || this.window.offset > 0;
    return {
      nodes,
      edges: needsEdges
        ? nodes.map((node, index) => ({ node, cursor: cursors === 'all' ? cursorAt(index) : null }))
        : [],
      pageInfo: {
        hasNextPage: this.#isBackward ? hasSkipped : hasMore,
        hasPreviousPage: this.#isBackward ? hasMore : hasSkipped,
        startCursor: cursorAt(0),
        endCursor: cursorAt(page.length - 1),
      },
      totalCount,
    };
  }
}

function sizesOf(
  field: BoundField,
  args: Args,
  info: GraphQLResolveInfo,
): { first?: number | undefined; last?: number | undefined } {
  const [first, last] = [countOf(args, 'first', field.max), countOf(args, 'last', field.max)];
  if (first === undefined || last === undefined) return { first, last };
  // A default gives way to what the client asked for.
  const isDefault = (name: string): boolean => {
    const fallback = field.field.args.find((argument) => argument.name === name)?.astNode?.defaultValue;
    const written = info.fieldNodes[0]?.arguments?.find((argument) => argument.name.value === name);
    return (
      fallback?.kind === Kind.INT && Number(fallback.value) === args[name] && written?.value.kind !== Kind.INT
    );
  };
  if (isDefault('last')) return { first };
  if (isDefault('first')) return { last };
  throw badInput('Give "first" or "last", not both.');
}

function countOf(args: Args, name: string, max: number): number | undefined {
  const count = args[name] ?? undefined;
  if (count === undefined) return undefined;
  if (!Number.isInteger(count) || (count as number) < 0) throw badInput(`"${name}" must be 0 or more.`);
  if ((count as number) > max) throw badInput(`"${name}" must be at most ${max}.`);
  return count as number;
}
