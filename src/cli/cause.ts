import { isObject } from '../core/util/values';

/** Why something failed. A refused connection has no message of its own, only one for each address that was tried. */
export function causeOf(error: unknown): string {
  if (error instanceof AggregateError && !error.message) return error.errors.map(causeOf).join('; ');
  return isObject(error) && typeof error.message === 'string' ? error.message.trim() : String(error);
}

/** The kind of an error and where it was thrown, without its message, which may quote a stored value. */
export function originOf(error: unknown): string {
  if (!(error instanceof Error)) return `a ${typeof error}`;
  const frames = error.stack?.split('\n').slice(error.message.split('\n').length) ?? [];
  const frame = frames.find((line) => /^ +at .*:\d+:\d+\)?$/.test(line) && !line.includes('node:'));
  return frame ? `${error.name} ${frame.trim()}` : error.name;
}
