export type OnError = (error: unknown) => void;

export function ignore(): void {}

/** Redis itself said no. So it is alive, and the outcome is known. */
export function isRefusal(error: unknown): error is Error {
  return error instanceof Error && error.name === 'ReplyError';
}

/** The command never left this process. */
export class NotSent extends Error {}

/** An error that is safe to log: a topic may come from a client, and Redis quotes what it refuses. */
export function redisError(message: string, cause?: unknown): Error {
  if (!(cause instanceof Error)) return new Error(escapeControls(message));
  const escaped = escapeControls(cause.message);
  if (cause.stack) cause.stack = cause.stack.replace(cause.message, () => escaped);
  cause.message = escaped;
  return new Error(escapeControls(message), { cause });
}

function escapeControls(text: string): string {
  return text.replace(
    /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}
