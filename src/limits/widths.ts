import { isObjectType, Kind, type FieldNode, type GraphQLSchema } from 'graphql';
import { responseKeyOf, type Fragments, type Selecting } from '../graphql/collect-fields.js';
import { getOrCreate } from '../values/collections.js';
import { countLiterals } from '../graphql/literals.js';

const MOST_MERGES = 16;
/** A long list in an argument is coerced again for each parent. */
const LITERALS_PER_VALUE = 32;

interface Known {
  readonly parents: readonly Selecting[];
  readonly width: number;
}

/**
 * How many values one object adds to the response: its selected fields. That is settled before the
 * object's type is, so `@skip` is not heeded and of several `... on Type` branches the widest counts.
 */
export class Widths {
  readonly #known = new Map<Selecting | undefined, Known[]>();
  readonly #schema: GraphQLSchema;
  readonly #fragments: Fragments;
  readonly #surcharges: ReadonlyMap<FieldNode, number> | undefined;

  /** `surcharges` holds the values below each introspection field, where no resolver can count them. */
  constructor(schema: GraphQLSchema, fragments: Fragments, surcharges?: ReadonlyMap<FieldNode, number>) {
    this.#schema = schema;
    this.#fragments = fragments;
    this.#surcharges = surcharges;
  }

  of(parents: readonly Selecting[]): number {
    const candidates = getOrCreate(this.#known, parents[0], (): Known[] => []);
    for (const known of candidates) {
      if (known.parents === parents || isSameList(known.parents, parents)) return known.width;
    }
    const width = this.#measure(parents);
    // With @skip, a cached query can merge its fields in any number of ways.
    if (candidates.push({ parents, width }) > MOST_MERGES) candidates.shift();
    return width;
  }

  #measure(parents: readonly Selecting[]): number {
    const common = new Set<string>();
    const branches = new Map<string, Set<string>>();
    const visited = new Set<string>();
    let surcharge = 0;

    const collect = ({ selectionSet }: Selecting, branch: string | undefined): void => {
      const keys = branch === undefined ? common : getOrCreate(branches, branch, () => new Set<string>());
      for (const selection of selectionSet?.selections ?? []) {
        if (selection.kind === Kind.FIELD) {
          keys.add(responseKeyOf(selection));
          surcharge += this.#surcharges?.get(selection) ?? 0;
          surcharge += Math.floor(countLiterals(selection) / LITERALS_PER_VALUE);
          continue;
        }
        const isSpread = selection.kind === Kind.FRAGMENT_SPREAD;
        const fragment = isSpread ? this.#fragments[selection.name.value] : selection;
        const condition = fragment?.typeCondition?.name.value;
        const inner = condition && isObjectType(this.#schema.getType(condition)) ? condition : branch;
        if (isSpread) {
          const visit = `${selection.name.value} ${inner}`;
          if (visited.has(visit)) continue;
          visited.add(visit);
        }
        if (fragment) collect(fragment, inner);
      }
    };
    for (const parent of parents) collect(parent, undefined);

    let widestBranch = 0;
    for (const keys of branches.values()) {
      widestBranch = Math.max(widestBranch, [...keys].filter((key) => !common.has(key)).length);
    }
    return common.size + widestBranch + surcharge;
  }
}

function isSameList(a: readonly unknown[], b: readonly unknown[]): boolean {
  return a.length === b.length && a.every((item, index) => item === b[index]);
}
