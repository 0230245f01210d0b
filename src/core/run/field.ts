import { type Language, languageOf } from '../../messages/language';
import { isRepeatable, type MessageRequest, wordMessage } from '../../messages/wording';
import { hasOwnAlias, parentAliasOf } from '../rule/aliases';
import { Attribute } from '../rule/attribute';
import type { Failure, Manager, ModelContext, RuleContext, Verdict } from '../rule/context';
import { locating, RuleConfigError } from '../rule/errors';
import { hasIssue, type Issue, type Path, pathOf, WHOLE_MODEL } from '../rule/issues';
import { DEFAULT_SCENARIO } from '../plan/model-type';
import type { AnyModel } from '../rule/options';
import type { Run } from './run';
import type { Step } from '../plan/step';
import { environment } from '../record/table-hooks';
import type { ValidatorLike } from '../rule/validator-like';
import { type Bag, isPlainObject } from '../util/values';
import { issueFrom } from '../plan/message-cache';

export const NO_DETAILS: Failure = {};

/** What listeners and rules see of a run: the model, the call's options, and a way to report issues. */
export class RunContext implements ModelContext {
  constructor(readonly run: Run) {}

  get model(): AnyModel {
    return this.run.model as AnyModel;
  }

  get scenario(): string {
    return this.run.scenario ?? DEFAULT_SCENARIO;
  }

  get isNew(): boolean {
    return this.run.isNew;
  }

  get context(): unknown {
    return this.run.session.options.context;
  }

  get locale(): string | undefined {
    return this.run.session.options.locale;
  }

  get manager(): Manager {
    const manager = environment.tables?.managerFor(this.run) ?? this.run.session.options.manager;
    if (!manager) throw new RuleConfigError('There is no entity manager here.');
    return manager;
  }

  /** Lets user code destructure the methods. Built-in rules do without, since binding is not free. */
  bindMethods(): this {
    this.get = this.get.bind(this);
    this.old = this.old.bind(this);
    this.labelOf = this.labelOf.bind(this);
    this.hasErrors = this.hasErrors.bind(this);
    this.addError = this.addError.bind(this);
    return this;
  }

  get(attribute: string): unknown {
    return this.run.read(new Attribute(attribute));
  }

  old(attribute: string): unknown {
    return this.run.old(new Attribute(attribute));
  }

  labelOf(attribute: string): string {
    return this.run.labelOf(attribute === WHOLE_MODEL ? this.run.type.name : attribute);
  }

  hasErrors(attribute?: string): boolean {
    return hasIssue(this.run.issues, attribute);
  }

  addError(attribute: string, error: string | Failure = NO_DETAILS): void {
    this.report(pathOf(attribute), attribute, this.get(attribute), error);
  }

  /** Words a failure and records it. Text given as a string is never read as a template. */
  report(
    path: Path,
    attribute: string,
    value: unknown,
    error: string | Failure,
    alias = 'custom',
    options: Bag = {},
  ): void {
    if (typeof error === 'string') {
      this.run.report({ path, code: alias, message: error, params: {} });
      return;
    }
    const request = this.requestFor(attribute, value, error, alias, options);
    const message = locating({ className: this.run.type.name, attribute, rule: alias }, () => wordMessage(request));
    this.run.report({ path, code: request.code, message, params: { ...error.params } });
  }

  protected requestFor(attribute: string, value: unknown, error: Failure, alias: string, options: Bag): MessageRequest {
    const suffix = error.kind === undefined ? '' : `.${error.kind}`;
    const parent = parentAliasOf(alias);
    const template = options[error.kind ?? 'message'];
    const label = this.labelOf(attribute);
    return {
      code: alias + suffix,
      inheritedCode: parent && parent + suffix,
      variant: error.variant,
      template: typeof template === 'string' ? template : undefined,
      defaultTemplate: error.message,
      values: { ...(options.params as Bag), ...error.params, ...error.privateParams, attribute: label, value },
      locale: this.locale,
    };
  }
}

/**
 * One value under one step. It is the `context` that a rule's `check()` receives, and it turns the rule's verdict into
 * an issue with a message.
 */
export class Field extends RunContext implements RuleContext {
  constructor(
    run: Run,
    readonly step: Step,
    public value: unknown,
  ) {
    super(run);
  }

  get validator(): ValidatorLike {
    return this.step.validator;
  }

  get path(): Path {
    return this.step.attribute.path;
  }

  get attribute(): string {
    return this.step.attribute.name;
  }

  get attributes(): string[] {
    return this.step.attributes.map(({ name }) => name);
  }

  get params(): Readonly<Bag> {
    return this.validator.options.params ?? {};
  }

  override bindMethods(): this {
    this.set = this.set.bind(this);
    return super.bindMethods();
  }

  override get(name: string): unknown {
    return this.run.valueFor(this.step, new Attribute(name), super.get(name));
  }

  set(value: unknown): void {
    if (this.step.isBatch) throw this.step.mistake('a batch rule has no single value to set. Assign to the model.');
    if (Object.is(value, this.value)) return;
    this.value = value;
    locating(this.step.location, () => this.run.write(this.step.attribute, value));
  }

  override addError(attribute: string, error: string | Failure = NO_DETAILS): void {
    const { alias, options } = this.validator;
    this.report(pathOf(attribute), attribute, this.get(attribute), error, alias, options);
  }

  /** Records what the rule answered. */
  conclude(verdict: Verdict): void {
    if (verdict === undefined || verdict === true) return;
    if (verdict !== false && typeof verdict !== 'string' && !isPlainObject(verdict)) {
      const given = verdict === null ? 'null' : typeof verdict;
      throw this.step.mistake(`a rule returns nothing, a boolean, a message or a plain failure, not ${given}.`);
    }
    if (this.run.excuses(this.step, this.value)) return;
    const isOverridden =
      typeof verdict === 'string' && (verdict === '' || this.validator.options.message !== undefined);
    this.fail(verdict === false || isOverridden ? NO_DETAILS : verdict);
  }

  /** Reports on a part of the value, such as an item. */
  failAt(below: Path, part: unknown, error: string | Failure): void {
    const { alias, options } = this.validator;
    this.report([...this.path, ...below], this.attribute, part, error, alias, options);
  }

  protected override requestFor(...given: Parameters<RunContext['requestFor']>): MessageRequest {
    return { ...super.requestFor(...given), isOwnCode: hasOwnAlias(this.validator) };
  }

  protected fail(error: string | Failure): void {
    if (this.step.isBatch) {
      for (const attribute of this.attributes) this.addError(attribute, error);
    } else if (typeof error === 'string') {
      this.report(this.path.slice(), this.attribute, this.value, error, this.validator.alias);
    } else {
      const language = languageOf(this.locale);
      this.run.report(issueFrom(this.step.messageCache.find(error, language) ?? this.word(error, language), this.path));
    }
  }

  private word(failure: Failure, language: Language): Issue {
    const { alias, options } = this.validator;
    const request = this.requestFor(this.attribute, this.value, failure, alias, options);
    const message = locating(this.step.location, () => wordMessage(request));
    const worded = { path: this.path, code: request.code, message, params: { ...failure.params } };
    // A step serves every scenario.
    if (!options.params && !this.run.type.hasScenarioLabels && isRepeatable(request))
      this.step.messageCache.add(failure, language, worded);
    return worded;
  }
}
