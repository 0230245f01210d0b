/** How much input `load()` and `nested` take on. */
export interface Limits {
  /** The deepest nesting. Default: 32. */
  maxDepth?: number;
  /** The longest list. Default: 10,000. */
  maxItems?: number;
}

export const DEFAULT_LIMITS: Required<Limits> = { maxDepth: 32, maxItems: 10_000 };
