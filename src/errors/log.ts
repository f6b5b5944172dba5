import { inspect } from 'node:util';

export interface ErrorDetails {
  /** The id that the client is given. */
  readonly id: string;
  readonly path?: readonly (string | number)[] | undefined;
}

/** Messages quote what clients send, which must not drive a terminal or pass for a line of its own. */
export function escapeControls(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu, (character) =>
    character === '\n' ? '\\n' : `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

export function logToStderr(error: unknown, { id, path }: ErrorDetails): void {
  let text = `graphfold: error ${id}${path ? ` at ${path.join('.')}` : ''}: ${inspect(error)}`;
  if (error instanceof Error && typeof error.message === 'string')
    text = text.replace(error.message, () => escapeControls(error.message));
  // The lines of a stack or a cause are indented, so that only an entry starts at the margin.
  console.error('%s', text.split('\n').map(escapeControls).join('\n  '));
}
