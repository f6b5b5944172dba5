import type { ASTNode } from 'graphql';
import type { Report } from '../../diagnostics/report.js';
import type { Declaration } from '../nodes.js';

export interface CheckContext {
  readonly report: Report;
  /** Every place that declares this type, as it was before merging. */
  readonly placesOf: (name: string) => readonly ASTNode[];
}

/**
 * Reports one kind of problem, and returns declarations from which that kind is gone. That lets the
 * later checks run, so that one start-up finds everything.
 */
export type Check = (declarations: readonly Declaration[], context: CheckContext) => readonly Declaration[];
