import type { ASTNode } from 'graphql';
import type { Diagnostic, Place } from './diagnostic.js';
import { formatPlace, placeOfNode } from './places.js';
import { SchemaError } from './schema-error.js';

export type Where = ASTNode | Place | null | undefined;

/** Gathers the problems of one start-up, so that a single run can show them all. */
export class Report {
  readonly #diagnostics = new Map<string, Diagnostic>();
  readonly #doubtful = new Set<string>();
  #hasErrors = false;

  error(message: string, where: readonly Where[] = [], help?: string): void {
    this.#hasErrors = true;
    this.#add('error', message, where, help);
  }

  warn(message: string, where: readonly Where[] = [], help?: string): void {
    this.#add('warning', message, where, help);
  }

  /** Marks a name (`User`, `User.name`, `@auth`) as spoilt by a problem that is already reported. */
  doubt(name: string): void {
    this.#doubtful.add(name);
  }

  /** Whether a complaint about this name would only be follow-on noise. */
  doubts(name: string): boolean {
    return this.#doubtful.has(name) || this.#doubtful.has(name.split('.')[0] ?? name);
  }

  get hasErrors(): boolean {
    return this.#hasErrors;
  }

  get diagnostics(): Diagnostic[] {
    return [...this.#diagnostics.values()];
  }

  toError(): SchemaError {
    return new SchemaError(this.diagnostics);
  }

  throwIfErrors(): void {
    if (this.#hasErrors) throw this.toError();
  }

  #add(severity: Diagnostic['severity'], message: string, where: readonly Where[], help?: string): void {
    const places = new Map<string, Place>();
    for (const item of where) {
      const place = item && ('kind' in item ? placeOfNode(item) : item);
      if (place) places.set(formatPlace(place), place);
    }
    const key = [message, ...places.keys()].join('\n');
    this.#diagnostics.set(key, { severity, message, places: [...places.values()], ...(help && { help }) });
  }
}
