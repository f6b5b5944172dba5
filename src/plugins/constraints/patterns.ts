// A regular expression may backtrack for years, and only a script's timeout can stop one. Starting that timer
// costs far more than most tests, so those that are sure to be quick run without it.
import { createContext, Script, type Context } from 'node:vm';
import { getOrCreate } from '../../plugin.js';

/** For all of one operation's untimed tests: a few milliseconds at worst. */
const UNTIMED_STEPS = 2_000_000;

export class Pattern {
  readonly expression: RegExp;
  readonly #loops: number;
  readonly #choices: number;

  /** Throws a `SyntaxError`. */
  constructor(source: string) {
    this.expression = compile(source);
    // Each escape and character class becomes one plain character.
    const shape = source.replace(/\\[^]|\[(?:\\[^]|[^\]\\])*\]/g, 'x').replace(/\(\?/g, '(');
    const count = (marks: RegExp): number => shape.match(marks)?.length ?? 0;
    const isAnchored = shape.startsWith('^') && !shape.includes('|');
    const isUnbounded = /\)[*+{]/.test(shape) || /\\[1-9k]/.test(source);
    this.#loops = count(/[*+]|\{\d+,/g) + (isAnchored ? 0 : 1);
    this.#choices = isUnbounded ? Infinity : 2 ** count(/[|?]/g);
  }

  /** An upper bound: every way to share the text among the loops, each followed to its end. */
  stepsFor({ length }: string): number {
    return this.#choices * (length + 1) ** this.#loops * (length + this.expression.source.length);
  }
}

function compile(source: string): RegExp {
  try {
    return new RegExp(source, 'u');
  } catch (error) {
    // Unicode mode refuses needless escapes such as \_, but without it \p{L} would mean something else.
    if (/\\[pPu]\{/.test(source)) throw error;
    return new RegExp(source);
  }
}

export type Verdict = boolean | 'timeout';

/** The pattern tests of one operation. One that may be slow passes for now, and is run by `finish`. */
export class PatternTests {
  #stepsLeft = UNTIMED_STEPS;
  #verdicts: Map<Pattern, Map<string, Verdict>> | undefined;

  test(pattern: Pattern, text: string): Verdict {
    const known = this.#verdicts?.get(pattern)?.get(text);
    if (known !== undefined) return known;
    const steps = pattern.stepsFor(text);
    if (steps <= this.#stepsLeft) {
      this.#stepsLeft -= steps;
      return pattern.expression.test(text);
    }
    getOrCreate((this.#verdicts ??= new Map()), pattern, () => new Map()).set(text, true);
    return true;
  }

  /** Whether all that were put off pass. If not, `test` gives the real verdicts for the same series of calls. */
  finish(timer: Timer): boolean {
    if (!this.#verdicts) return true;
    const tests = [...this.#verdicts].flatMap(([{ expression }, verdicts]) =>
      [...verdicts.keys()].map((text) => ({ expression, verdicts, text })),
    );
    let done = 0;
    let havePassed = true;
    timer.run(() => {
      for (; done < tests.length; done++) {
        const { expression, verdicts, text } = tests[done]!;
        if (expression.test(text)) continue;
        havePassed = false;
        verdicts.set(text, false);
      }
    });
    const stuck = tests[done];
    stuck?.verdicts.set(stuck.text, 'timeout');
    this.#stepsLeft = UNTIMED_STEPS;
    return havePassed && !stuck;
  }
}

export class Timer {
  readonly #timeout: number;
  readonly #script = new Script('work()');
  #context: Context | undefined;

  constructor(timeoutMs: number) {
    this.#timeout = timeoutMs;
  }

  /** Stops `work` at the timeout. If the process mostly waited for a busy machine, it is called again to go on. */
  run(work: () => void): void {
    const context = (this.#context ??= createContext());
    const before = process.cpuUsage();
    context.work = work;
    try {
      while (!this.#completes(context)) {
        const { user, system } = process.cpuUsage(before);
        if ((user + system) / 1000 >= this.#timeout / 2) return;
      }
    } catch (error) {
      // Backtracking ran out of stack.
      if (!(error instanceof RangeError)) throw error;
    } finally {
      context.work = undefined;
    }
  }

  #completes(context: Context): boolean {
    try {
      this.#script.runInContext(context, { timeout: this.#timeout });
      return true;
    } catch (error) {
      if ((Object(error) as { code?: unknown }).code === 'ERR_SCRIPT_EXECUTION_TIMEOUT') return false;
      throw error;
    }
  }
}
