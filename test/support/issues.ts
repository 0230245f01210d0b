import { ValidationError } from 'typeorm-rules';

/** Issues as `{ 'lines.2.sku': ['required'] }`. */
export function codesOf({ issues }) {
  const codes = {};
  for (const { path, code } of issues) (codes[path.join('.') || '*'] ??= []).push(code);
  return codes;
}

/** The ValidationError with which a write rejects. Anything else fails the test. */
export async function refusal(write: Promise<unknown>): Promise<ValidationError> {
  try {
    await write;
  } catch (error) {
    if (error instanceof ValidationError) return error;
    throw error;
  }
  throw new Error('The write was accepted.');
}

export async function refusedCodes(write: Promise<unknown>) {
  return codesOf(await refusal(write));
}

/** `'saved'`, or the codes of the refusal. */
export function outcomeOf(write: Promise<unknown>) {
  return write.then(
    () => 'saved',
    (error) => (error instanceof ValidationError ? codesOf(error) : Promise.reject(error)),
  );
}
