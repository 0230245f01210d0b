import { addBuiltIns } from '../core/rule/aliases';
import type { RuleContext, Verdict } from '../core/rule/context';
import { copyData, sameData } from '../core/util/equality';
import { RuleConfigError } from '../core/rule/errors';
import type { Field } from '../core/run/field';
import { type AnyModel, type OptionTypes, requiredOption, type RuleOptions } from '../core/rule/options';
import type { Traits } from '../core/rule/traits';
import { Validator } from '../core/validator';
import { remember } from '../core/util/values';

/** Judges responses to challenges: `ImageCaptcha`, or a client of a hosted service. */
export interface CaptchaProvider {
  /** Uses the challenge up, and tells whether `response` solved it. `response` is input, so it may be anything. */
  verify(response: unknown, options: { caseSensitive: boolean; context: unknown }): boolean | Promise<boolean>;
}

export interface CaptchaOptions<Model = AnyModel> extends RuleOptions<Model> {
  /** A provider, or a function that gives one when the rule runs. */
  provider: CaptchaProvider | ((context: RuleContext<Model>) => CaptchaProvider);
  /** Default: false. */
  caseSensitive?: boolean;
}

declare module '../validators/aliases' {
  interface RuleAliases<Model> {
    /** The response to a challenge that was issued earlier. */
    captcha: CaptchaOptions<Model>;
  }
}

/** Set among the options of a call that must leave every challenge unused. Its captchas pass unchecked. */
export const SPARE_CAPTCHAS = Symbol('spare captchas');

interface Attempt {
  readonly response: unknown;
  readonly isSolved: Promise<boolean>;
}

// A challenge can be used once, while a model may be validated and then saved. So each model keeps its verdicts.
const attempts = new WeakMap<object, Map<string, Attempt>>();

/** The response to a challenge that was issued earlier, as its provider judges it. */
export class CaptchaValidator extends Validator<CaptchaOptions> {
  static override readonly alias: string = 'captcha';
  /** @internal */
  static override readonly runsInBrowser: boolean = false;
  static override readonly optionTypes: OptionTypes = { provider: ['object', 'function'], caseSensitive: ['boolean'] };
  override readonly skipsEmpty: boolean = false;
  override readonly isAsync: boolean = true;
  private readonly provider = requiredOption(this.options.provider, 'provider');

  constructor(options: CaptchaOptions) {
    super(options);
    if (typeof this.provider !== 'function' && typeof this.provider.verify !== 'function') {
      throw new RuleConfigError('option "provider" needs a verify() method.');
    }
  }

  async check(response: unknown, context: RuleContext): Promise<Verdict> {
    const { run, attribute } = context as Field;
    if (SPARE_CAPTCHAS in run.session.options) return true;
    if (this.isEmpty(response)) return false;
    const own = remember(attempts, run.source, () => new Map<string, Attempt>());
    let attempt = own.get(attribute);
    if (!attempt || !sameData(attempt.response, response)) {
      attempt = { response: copyData(response), isSolved: this.ask(response, context) };
      own.set(attribute, attempt);
    }
    try {
      return await attempt.isSolved;
    } catch (error) {
      own.delete(attribute);
      throw error;
    }
  }

  /** @internal */
  override traits(): Traits {
    return { takesOne: true };
  }

  private async ask(response: unknown, context: RuleContext): Promise<boolean> {
    const provider = typeof this.provider === 'function' ? this.provider(context) : this.provider;
    const { caseSensitive = false } = this.options;
    // Anything but `true` fails, such as a service's whole reply returned by mistake.
    return (await provider.verify(response, { caseSensitive, context: context.context })) === true;
  }
}

addBuiltIns({ captcha: CaptchaValidator });
