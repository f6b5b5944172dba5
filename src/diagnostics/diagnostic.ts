/** A spot in a file. A problem with a whole file or folder has no line. */
export interface Place {
  readonly file: string;
  readonly line?: number;
  readonly column?: number;
  /** How many characters of the line are meant. */
  readonly length?: number;
  /** The text of that line. */
  readonly text?: string;
}

export interface Diagnostic {
  readonly severity: 'error' | 'warning';
  readonly message: string;
  readonly places: readonly Place[];
  /** What to do about it. */
  readonly help?: string;
}
