import { setOwn } from '../util/values';

export type Path = readonly (string | number)[];

/** One thing that is wrong. It holds no model and no attribute's value, so it is safe to log or send. */
export interface Issue {
  /** Where, as in `['lines', 2, 'sku']`. Empty for an error of the whole model. */
  readonly path: Path;
  /** The rule's alias, plus the kind of failure where it has several: `string.tooShort`. */
  readonly code: string;
  readonly message: string;
  readonly params: Readonly<Record<string, unknown>>;
}

/** Messages by dotted path. Errors of the whole model are under `*`. */
export type Errors = Record<string, string[]>;

export interface ValidationResult {
  readonly valid: boolean;
  readonly errors: Errors;
  readonly issues: Issue[];
}

export const WHOLE_MODEL = '*';

export function keyOf(path: Path): string {
  if (path.length === 1) return String(path[0]);
  return path.length === 0 ? WHOLE_MODEL : path.join('.');
}

export function pathOf(attribute: string): Path {
  if (attribute === WHOLE_MODEL) return [];
  return attribute.split('.').map((key, depth) => (depth > 0 && /^\d+$/.test(key) ? Number(key) : key));
}

/** Whether the issue is about `attribute` or something below it. */
export function concerns(issue: Issue, attribute: string): boolean {
  const key = keyOf(issue.path);
  return key === attribute || (key.startsWith(attribute) && key[attribute.length] === '.');
}

export function hasIssue(issues: readonly Issue[], attribute?: string): boolean {
  return attribute === undefined ? issues.length > 0 : issues.some((issue) => concerns(issue, attribute));
}

export function below(prefix: Path, issue: Issue): Issue {
  return prefix.length === 0 ? issue : { ...issue, path: [...prefix, ...issue.path] };
}

export function errorsOf(issues: readonly Issue[]): Errors {
  const errors: Errors = {};
  for (const { path, message } of issues) {
    const key = keyOf(path);
    if (Object.hasOwn(errors, key)) errors[key]!.push(message);
    else setOwn(errors, key, [message]);
  }
  return errors;
}

export function resultOf(issues: Issue[]): ValidationResult {
  return { valid: issues.length === 0, errors: errorsOf(issues), issues };
}
