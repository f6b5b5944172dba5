import { handlePromisedMembers, handleStrayPromises } from '../../errors/stray-promises.js';
import type { GraphQLResolveInfo } from 'graphql';
import { TICKS } from '../../graphql/version.js';
import { Join, Pending } from './pending.js';
import { depthOf, type ListPlan, type Path } from './plan.js';
import type { Run } from './run.js';

/**
 * A list that stopped halfway to let other requests run, and goes on from the same position in a later turn of
 * the event loop. It costs one promise for each pause, however many items are left.
 */
export class PausedList extends Join {
  /** The results before `position`, and from there on the items that are not completed yet. */
  readonly slots: unknown[];
  position = 0;
  private readonly plan: ListPlan;
  private readonly path: Path;
  private readonly info: GraphQLResolveInfo | undefined;

  constructor(run: Run, plan: ListPlan, slots: unknown[], path: Path, info: GraphQLResolveInfo | undefined) {
    super(run, slots, TICKS.list);
    this.slots = slots;
    this.plan = plan;
    this.path = path;
    this.info = info;
    // The rest of the list counts as one pending member.
    this.missing = 1;
  }

  /** Notes that the items before `position` are completed or pending, and arranges for the rest. */
  reach(position: number): this {
    for (let index = this.position; index < position; index++) {
      const item = this.slots[index];
      if (item instanceof Pending) this.add(item, index);
    }
    this.position = position;
    if (position === this.slots.length) this.countDown();
    else
      this.run.budget!.pause().then(
        () => this.goOn(),
        (halt: unknown) => this.receive(halt, true, 0),
      );
    return this;
  }

  private goOn(): void {
    if (this.missing < 0 || this.run.isOver) return;
    try {
      this.plan.complete(this.run, this.slots, this.path, this.info, this);
    } catch (error) {
      this.receive(error, true, 0);
    }
  }
}

/**
 * Pauses a list at `position` for the first time. The remaining items move into `results`, which needs those
 * slots anyway, so the resolver's own array may change or be collected meanwhile.
 */
export function pauseList(
  run: Run,
  plan: ListPlan,
  items: readonly unknown[],
  results: unknown[],
  position: number,
  path: Path,
  info: GraphQLResolveInfo | undefined,
): PausedList {
  handleStrayPromises(items, depthOf(plan));
  handlePromisedMembers(items, position);
  for (let index = position; index < items.length; index++) results[index] = items[index];
  results.length = items.length;
  return new PausedList(run, plan, results, path, info).reach(position);
}
