import { remember } from './values';

// Whether user code reads the model decides whether `update()` loads the row, so a wrong "no" stores a bad one.
// `Function.length` cannot tell: it is 0 for `(...all) => rule(...all)`. So the answer is "it may", unless the
// function's source proves otherwise.

interface Reach {
  /** How many of its arguments it can see. */
  readonly count: number;
  readonly seesThis: boolean;
}

const UNLIMITED: Reach = { count: Infinity, seesThis: true };

/** `value =>`, or a list of parameters that has no default, rest parameter or comment. */
const PLAIN_HEAD = /^(?:async\s+)?[\w$]+\s*=>|^[\w$\s]*\(([\w$\s,:{}[\]]*)\)\s*(=>)?/;
const DESTRUCTURING = /\{[^{}]*\}|\[[^[\]]*\]/g;

const reaches = new WeakMap<object, Reach>();

function readReach(code: object): Reach {
  // A bound function and a proxy look like native code too, so only these common ones are trusted.
  if ([String, Number, Boolean, BigInt].some((convert) => convert === code)) return { count: 1, seesThis: false };
  if (code === Date.now) return { count: 0, seesThis: false };
  const source = Function.prototype.toString.call(code);
  const head = PLAIN_HEAD.exec(source);
  if (!head) return UNLIMITED;
  const [, parameters, arrow] = head;
  const count = parameters?.replace(DESTRUCTURING, '_').match(/[^\s,][^,]*/g)?.length ?? 0;
  if (parameters === undefined || arrow) return { count: arrow ? count : 1, seesThis: false };
  if (/\b(?:arguments|eval)\b|\[native code\]/.test(source)) return UNLIMITED;
  return { count, seesThis: /\b(?:this|super)\b/.test(source) };
}

function reachOf(code: object): Reach {
  return remember(reaches, code, () => readReach(code));
}

/** Whether `code` is a function that may see the argument at `position`, counted from 0, or a later one. */
export function mayReadArgument(code: unknown, position: number): boolean {
  return typeof code === 'function' && reachOf(code).count > position;
}

/** The same for a function that is also called with the model as `this`. */
export function mayReadArgumentOrThis(code: unknown, position: number): boolean {
  return mayReadArgument(code, position) || (typeof code === 'function' && reachOf(code).seesThis);
}
