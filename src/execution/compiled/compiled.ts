import type { ExecutionResult, FormattedExecutionResult } from 'graphql';
import { toJson, type EncodedJson } from '../../errors/response.js';
import { emitExecution } from './emit-execution.js';
import { emitJson, type WriteResponse } from './emit-json.js';
import { executeRoot } from './execute-root.js';
import { JsonWriter } from './json-writer.js';
import type { Plan } from './plan.js';
import type { RunInputs } from './run.js';

/** Below this, `JSON.stringify` wins: its text goes out in one write with the headers. */
const WRITER_FROM_BYTES = 1024;
const LARGEST_FIRST_BUFFER = 1024 * 1024;
/** Memory per character of source, for the text, its bytecode, machine code and the plan. */
const BYTES_PER_CHARACTER = 6;

export class Compiled {
  /** About how much memory it holds. */
  readonly bytes: number;
  readonly longestKey: number;
  readonly #plan: Plan;
  readonly #write: WriteResponse | undefined;
  #lastLength = 0;

  private constructor(plan: Plan, output: 'json' | 'objects') {
    const length = emitExecution(plan, output === 'objects');
    const json = output === 'json' ? emitJson(plan) : undefined;
    this.#plan = plan;
    this.longestKey = plan.longestKey;
    this.#write = json?.write;
    this.bytes = (length + (json?.length ?? 0)) * BYTES_PER_CHARACTER;
  }

  /** Undefined where generating code is forbidden, as by `--disallow-code-generation-from-strings`. */
  static from(plan: Plan | undefined, output: 'json' | 'objects'): Compiled | undefined {
    try {
      return plan && new Compiled(plan, output);
    } catch (error) {
      if (error instanceof EvalError) return undefined;
      throw error;
    }
  }

  execute(inputs: RunInputs): ExecutionResult | Promise<ExecutionResult> {
    return executeRoot(this.#plan.root, inputs);
  }

  /** The size of the last result picks the way. */
  get usesWriter(): boolean {
    return this.#lastLength >= WRITER_FROM_BYTES;
  }

  readonly write = (result: FormattedExecutionResult): string | EncodedJson =>
    this.#noting((result.data && this.#tryWriter(result)) || toJson(result));

  readonly stringify = (result: FormattedExecutionResult): string => this.#noting(toJson(result));

  #noting<Json extends string | EncodedJson>(json: Json): Json {
    this.#lastLength = json.length;
    return json;
  }

  #tryWriter(result: FormattedExecutionResult): EncodedJson | undefined {
    const out = new JsonWriter(Math.min(this.#lastLength + 512, LARGEST_FIRST_BUFFER));
    try {
      let opening = '{';
      for (const [key, value] of Object.entries(result)) {
        out.ascii(opening);
        out.string(key);
        out.ascii(':');
        if (key === 'data') this.#write!(out, value);
        else out.any(value, key, 0);
        opening = ',';
      }
      out.ascii('}');
      return out.finish();
    } catch {
      // A custom scalar gave something odd. `toJson` knows what that means.
      return undefined;
    }
  }
}
