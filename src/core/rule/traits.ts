import type { Failure } from './context';

/**
 * What a built-in rule says about itself, given its options, so that `load()` and forms keep no list of rules. A rule
 * states only what differs from the defaults.
 */
export interface Traits {
  /** It checks a single value, so `load()` picks one where a form sends two. Implied by a `valueType`. */
  readonly takesOne?: boolean;
  /** The values that it allows, which tells `load()` that `'2'` stands for the number 2. */
  readonly members?: readonly unknown[];
  /** A checkbox may send its value. */
  readonly isSwitch?: boolean;

  /** It may change the value. `tidies` only trims it or fills a blank, so HTML's `maxlength` still fits later rules. */
  readonly writes?: 'tidies' | 'replaces' | false;
  /** Another attribute that it writes to, on the server alone. */
  readonly writesTo?: string | undefined;
  /** It reads dates, in a format that its options give. */
  readonly readsDates?: boolean;
  /** It compares the value with one of the attributes that its `reads()` names. */
  readonly compares?: boolean;

  /** Every way in which it can fail, for the server to word ahead for a page. Default: `[{}]`, the bare alias. */
  readonly failures?: readonly (Failure | false)[];
  /**
   * The parameters of all its messages, apart from `value`, that only the page can fill in. A single failure can also
   * leave one to the page, as in `params: { min: '{min}' }`.
   */
  readonly pageParams?: readonly string[];
  /** Options that are never sent to a page. The rule must be no stricter without them. */
  readonly serverOptions?: readonly string[];
  /** Whether its options make a browser's verdict on this attribute differ from the server's. */
  readonly needsServer?: (attribute: string) => boolean;
}
