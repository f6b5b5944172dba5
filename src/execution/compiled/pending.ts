// graphql-js joins asynchronous values with chains of promises, several per field. These cells do the same
// with none: a success is handed up at once. But which errors are reported, and in what order, depends on
// how many microtask ticks each chain takes. So failures, and everything after the first, wait those ticks.
import type { Path, ValuePlan } from './plan.js';
import type { Run } from './run.js';
import { TICKS } from '../../graphql/version.js';
import { markDeliberate } from '../../errors/intent.js';

const SETTLED = Promise.resolve();

// These are made by the thousand, and on Node 20 `private` members are much cheaper to set up than `#` ones.

/** A value that is not there yet. It never settles in the tick that made it, so it can be attached in time. */
export class Pending {
  protected readonly run: Run;
  protected parent: Pending | undefined = undefined;
  private child: Pending | undefined = undefined;
  private key: string | number = 0;
  private ticks = 0;

  constructor(run: Run) {
    this.run = run;
  }

  /** Takes on the outcome of `child`, `ticks` after that is known. */
  follow(child: Pending, ticks: number, key: string | number = 0): this {
    this.child = child;
    child.parent = this;
    child.key = key;
    this.ticks = ticks;
    return this;
  }

  settle(outcome: unknown, hasFailed: boolean, ticks: number): void {
    if (ticks > 0 && (hasFailed || this.run.keepsTime)) this.settleLater(outcome, hasFailed, ticks);
    else this.conclude(outcome, hasFailed);
  }

  /** Cuts the cells below this one loose, so that a resolver that never returns keeps none of the result alive. */
  drop(): void {
    this.parent = undefined;
    this.child?.drop();
  }

  protected receive(outcome: unknown, hasFailed: boolean, _key: string | number): void {
    this.settle(outcome, hasFailed, this.ticks);
  }

  /** With no parent, the value was given up for a sibling's failure, and nobody is waiting. */
  protected conclude(outcome: unknown, hasFailed: boolean): void {
    this.parent?.receive(outcome, hasFailed, this.key);
  }

  private settleLater(outcome: unknown, hasFailed: boolean, ticks: number): void {
    void SETTLED.then(() => this.settle(outcome, hasFailed, ticks - 1));
  }
}

/** A field or list item, where a failure turns into `null` if it may. */
export class PendingPosition extends Pending {
  private readonly plan: ValuePlan;
  private readonly path: Path;

  constructor(run: Run, plan: ValuePlan, path: Path) {
    super(run);
    this.plan = plan;
    this.path = path;
  }

  protected override conclude(outcome: unknown, hasFailed: boolean): void {
    if (!hasFailed) return super.conclude(outcome, false);
    try {
      this.run.fail(this.plan, outcome, this.path);
    } catch (error) {
      return super.conclude(error, true);
    }
    super.conclude(null, false);
  }
}

/** An object or list with pending members. Like `Promise.all`, it fails with the first that fails. */
export class Join extends Pending {
  private readonly target: Record<string | number, unknown>;
  private readonly ownTicks: number;
  /** How many members are still pending. Negative once one has failed. */
  protected missing = 0;

  constructor(run: Run, target: object, ticks: number) {
    super(run);
    this.target = target as Record<string | number, unknown>;
    this.ownTicks = ticks;
  }

  add(member: Pending, key: string | number): void {
    this.missing++;
    this.follow(member, 0, key);
  }

  override drop(): void {
    // Not through `child` as well, which is one of the members: two visits at each level would take for ever.
    this.parent = undefined;
    for (const member of Object.values(this.target)) if (member instanceof Pending) member.drop();
  }

  protected override receive(outcome: unknown, hasFailed: boolean, key: string | number): void {
    if (this.missing < 0) return;
    if (hasFailed) {
      this.missing = -1;
      return this.settle(outcome, true, this.ownTicks);
    }
    this.target[key] = outcome;
    this.countDown();
  }

  protected countDown(): void {
    if (--this.missing === 0) this.settle(this.target, false, this.ownTicks);
  }
}

/** Fails with a given error, however the value that it follows turns out. */
export class Doomed extends Pending {
  private readonly error: unknown;

  constructor(run: Run, error: unknown) {
    super(run);
    this.error = error;
  }

  protected override conclude(): void {
    super.conclude(this.error, true);
  }
}

class Promised extends Pending {
  resolve!: (value: unknown) => void;
  reject!: (error: unknown) => void;

  protected override conclude(outcome: unknown, hasFailed: boolean): void {
    (hasFailed ? this.reject : this.resolve)(outcome);
  }
}

export function toPromise(run: Run, pending: Pending): Promise<unknown> {
  const promised = new Promised(run).follow(pending, 0);
  return new Promise((resolve, reject) => {
    promised.resolve = resolve;
    promised.reject = reject;
  });
}

/** Goes on with `next` when the promise has a value, and settles `cell` with what comes of that. */
export function resume(
  run: Run,
  cell: Pending,
  promise: PromiseLike<unknown>,
  next: (value: unknown) => unknown,
  directTicks: number,
  pendingTicks: number,
  isUsers = true,
): Pending {
  Promise.resolve(promise).then(
    (value) => {
      let completed: unknown;
      try {
        if (run.isOver) throw new Error('Aborted!');
        completed = next(value);
      } catch (error) {
        return cell.settle(error, true, directTicks);
      }
      if (completed instanceof Pending) cell.follow(completed, pendingTicks);
      else cell.settle(completed, false, directTicks);
    },
    (error: unknown) => cell.settle(isUsers ? markDeliberate(error) : error, true, directTicks),
  );
  return cell;
}

export function joinList(run: Run, items: unknown[], ticks: number = TICKS.list): Join {
  const join = new Join(run, items, ticks);
  for (let index = 0; index < items.length; index++) {
    const item = items[index];
    if (item instanceof Pending) join.add(item, index);
  }
  return join;
}
