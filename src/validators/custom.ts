import type { RuleContext, Verdict } from '../core/rule/context';
import { isAsyncFunction, type MaybeAsync } from '../core/util/maybe-async';
import type { ModelMethods } from '../core/rule/validator-like';
import { type OptionTypes, requiredOption, type RuleOptions } from '../core/rule/options';
import { Validator } from '../core/validator';
import { callInline, type Inline, mayReadModel, resolveInline } from './inline';

/** Runs a function or a method of the model as a rule. */
export class CustomValidator extends Validator {
  /** @internal */
  static override readonly runsInBrowser: boolean = false;
  static override readonly optionTypes: OptionTypes = {};
  override isAsync = false;
  private readonly inline: Inline;

  constructor(options: RuleOptions, inline?: Inline) {
    super(options);
    this.inline = requiredOption(inline, 'validator');
  }

  override get seesModel(): boolean {
    return mayReadModel(this.inline);
  }

  override verify(type: ModelMethods): void {
    this.isAsync = isAsyncFunction(resolveInline(this.inline, type));
  }

  check(value: unknown, context: RuleContext): MaybeAsync<Verdict> {
    return callInline(this.inline, value, context) as MaybeAsync<Verdict>;
  }
}
