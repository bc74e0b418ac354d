/** Stable codes that programs may branch on. Messages may be reworded; codes may not. */
export type ErrorCode =
  /** A setting, flag or argument is wrong or missing. */
  | 'BAD_SETTING'
  /** The data cannot be read or makes no sense. */
  | 'BAD_INPUT'
  /** A stated size limit was passed. */
  | 'LIMIT'
  /** The settings differ from those of stored state or of another process. */
  | 'MISMATCH'
  /** Stored data is damaged, or was written by a later release. */
  | 'DAMAGED'
  /** Log records that are still needed are gone. */
  | 'LOG_GAP'
  /** Another process has taken this work over. */
  | 'FENCED'
  /** The log cannot be reached just now. Trying again may work. */
  | 'UNAVAILABLE'
  /** The broker refused the credentials or the operation. */
  | 'DENIED'
  /** A file or disk operation failed. */
  | 'STORAGE'
  /** What was asked for does not exist yet. */
  | 'NOT_FOUND'
  | 'CANCELLED';

/** Every failure that Treecast expects. Its message names the value, the place and the remedy. */
export class TreecastError extends Error {
  override readonly name = 'TreecastError';
  readonly code: ErrorCode;

  constructor(code: ErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }

  /** Whether the same call may succeed later with nothing changed. */
  get retriable(): boolean {
    return this.code === 'UNAVAILABLE';
  }
}

export function hasCode(error: unknown, ...codes: ErrorCode[]): error is TreecastError {
  return error instanceof TreecastError && codes.includes(error.code);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** A user's value as it should appear in a message: quoted, escaped and short. */
export function quote(value: unknown): string {
  const text = typeof value === 'number' || typeof value === 'bigint' ? String(value) : toJson(value);
  return text.length > 80 ? `${text.slice(0, 77)}...` : text;
}

export function throwIfCancelled(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw new TreecastError('CANCELLED', 'The work was cancelled.', { cause: signal.reason });
}

/** JSON text for any value, even one that JSON cannot write, such as a cycle or nesting too deep for the stack. */
export function toJson(value: unknown): string {
  try {
    return JSON.stringify(value) ?? String(value);
  } catch {
    return Object.prototype.toString.call(value);
  }
}
