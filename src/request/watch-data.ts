import type { FormattedExecutionResult } from 'graphql';

interface Watch {
  data: unknown;
  wasTouched: boolean;
}

const WATCH = Symbol('watch');
type Watched = { [WATCH]: Watch };

// One pair for all results, since V8 keeps accessors in the old generation, along with whatever they close over.
const WATCHING: PropertyDescriptor = {
  get(this: Watched) {
    this[WATCH].wasTouched = true;
    return this[WATCH].data;
  },
  set(this: Watched, data: unknown) {
    Object.assign(this[WATCH], { data, wasTouched: true });
  },
};

/** Whether `work` has had its hands on the result's `data`, and so may have changed its shape. */
export function touchesData(result: FormattedExecutionResult, work: () => void): boolean {
  const plain = Object.getOwnPropertyDescriptor(result, 'data');
  if (!plain?.writable) return (work(), false);
  const watch: Watch = { data: plain.value, wasTouched: false };
  Object.defineProperty(result, WATCH, { value: watch, configurable: true });
  Object.defineProperty(result, 'data', WATCHING);
  work();
  if (!Object.hasOwn(result, 'data')) return true;
  Reflect.defineProperty(result, 'data', { value: watch.data, writable: true });
  return watch.wasTouched;
}
