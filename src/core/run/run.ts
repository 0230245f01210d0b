import { translateLabel } from '../../messages/labels';
import type { Attribute } from '../rule/attribute';
import type { EventName } from '../rule/declarations';
import { sameData } from '../util/equality';
import { isSurelyFilled } from '../util/values';
import type { Listener, Manager } from '../rule/context';
import { isNewRecord } from '../record/classify';
import { below, concerns, type Issue, type Path } from '../rule/issues';
import type { ModelType } from '../plan/model-type';
import type { Plan } from '../plan/plan';
import { TemporaryInstance } from '../record/temporary-instance';
import { type ModelState, peekState, stateOf } from '../record/state';
import type { Step } from '../plan/step';

export interface CallOptions {
  /** The entity manager that lookups use, for instance that of an open transaction. */
  manager?: Manager;
  /** The language of the messages, as in `pt-BR`. */
  locale?: string;
  /** Reaches `when`, custom rules and listeners. */
  context?: unknown;
  /** `false` skips `unique` and `exist`, for unit tests without a database. */
  lookups?: boolean;
}

/** A run's session. The class `Session` implements it; that class creates runs, so this file cannot import it. */
export interface SessionLike {
  readonly options: CallOptions;
  readonly isSync: boolean;
  runs: Run[];
  storage: object | undefined;
  runOf(source: object): Run | undefined;
  add<Added extends Run>(run: Added): Added;
  start(setup: RunSetup): Run;
  close(): void;
  collectIssues(): Issue[];
}

export interface RunSetup {
  readonly session: SessionLike;
  /** The object that the caller gave. */
  readonly source: object;
  readonly type: ModelType;
  readonly scenario?: string | undefined;
  readonly attributes?: readonly string[] | undefined;

  readonly parent?: Run | undefined;
  /** Where the record lies within its parent, or within the call. */
  readonly path?: Path | undefined;
}

/** What the TypeORM layer already knows about a record, so that the run need not work it out. */
export interface RecordFacts {
  readonly isNew: boolean;
  /**
   * Which properties of a temporary instance come from the plain object alone, and never from the class's initial
   * values. Default: those that rules name.
   */
  readonly isData?: (property: string) => boolean;
}

const NOWHERE: Path = [];
const NO_LISTENERS: readonly Listener[] = [];

/**
 * One record going through its plan. A run reads and writes the record's attributes, decides which steps to skip, and
 * collects the issues. The loop over the steps is in engine.ts.
 *
 * The TypeORM layer extends it, so that rules see the values that a write will store.
 */
export class Run {
  readonly session: SessionLike;
  readonly source: object;
  /** What rules and listeners see: the source, or an instance that stands in for a plain object. */
  readonly model: object;
  readonly type: ModelType;
  readonly scenario: string | undefined;
  readonly parent: Run | undefined;
  readonly path: Path;
  /** Its own issues and those of the records below it. */
  readonly issues: Issue[] = [];
  plan: Plan;
  /**
   * Steps that run after `afterValidate`: the rules inferred from the table, so that a listener can still fill a
   * column.
   */
  followUp: Plan | undefined;
  isCancelled = false;
  state: ModelState | undefined;
  private knownToBeNew: boolean | undefined;
  private readonly temporaryInstance: TemporaryInstance | undefined;

  constructor(setup: RunSetup, facts?: RecordFacts) {
    const { source, type } = setup;
    this.session = setup.session;
    this.source = source;
    this.type = type;
    this.parent = setup.parent;
    this.path = setup.path ?? NOWHERE;
    this.state = peekState(source);
    this.scenario = setup.scenario ?? this.state?.scenario;
    this.knownToBeNew = facts?.isNew;
    const plan = type.plan(this.scenario, facts?.isNew ?? (!type.tellsInsertFromUpdate || this.isNew));
    this.plan = setup.attributes ? plan.narrowedTo(setup.attributes) : plan;
    if (type.modelClass && !(source instanceof type.modelClass) && !type.isBlank) {
      this.temporaryInstance = new TemporaryInstance(source, type, facts?.isData ?? type.names.bind(type));
    }
    this.model = this.temporaryInstance?.model ?? source;
  }

  /** Worked out on demand, since most validations never ask. */
  get isNew(): boolean {
    return (this.knownToBeNew ??= isNewRecord(this.source, this.type));
  }

  /** Clears the model's errors and lets its `addError()` reach this run. */
  open(): void {
    if (this.type.addsErrors) {
      this.state ??= stateOf(this.source);
      (this.state.runs ??= []).push(this);
    }
    if (this.state) this.state.issues = this.issues;
  }

  /** Copies the filters' changes back to a plain object, and stores the issues for `issuesOf()`. */
  close(): void {
    this.temporaryInstance?.copyBack();
    const state = this.issues.length > 0 ? (this.state ??= stateOf(this.source)) : this.state;
    if (!state) return;
    state.issues = this.issues;
    if (state.runs) state.runs = state.runs.filter((run) => run !== this);
  }

  /**
   * Calls user code. A model may be in two validations at once, so this points its `errors` and `addError()` at this
   * run while the code runs.
   */
  call<Result>(action: () => Result): Result {
    const { state } = this;
    if (!state) return action();
    const { caller } = state;
    state.caller = this;
    state.issues = this.issues;
    try {
      return action();
    } finally {
      state.caller = caller;
    }
  }

  read(attribute: Attribute): unknown {
    return attribute.read(this.model);
  }

  /** What the step judges where the attribute holds `value`. For a column, that is the value as it will be stored. */
  valueFor(_step: Step, _attribute: Attribute, value: unknown): unknown {
    return value;
  }

  /** Whether a value that has failed the step counts as valid all the same, since a column has changed its form. */
  excuses(_step: Step, _value: unknown): boolean {
    return false;
  }

  /** Has the model show its values as they will be stored. Gives what puts the given ones back, if any differs. */
  showStored(): (() => void) | undefined {
    return undefined;
  }

  /** Whether the step's `when` holds. */
  meets(step: Step, attribute: Attribute): boolean {
    const hide = this.showStored();
    try {
      return step.holdsFor(this.model, attribute, this.session.options.context);
    } finally {
      hide?.();
    }
  }

  /** `origin` is the attribute from which a rule derived the value, if that is another one. */
  write(attribute: Attribute, value: unknown, _origin?: Attribute): void {
    attribute.write(this.model, value);
  }

  /** Whether the step runs for this attribute, which now has `value`. */
  shouldRun(step: Step, attribute: Attribute, value: unknown): boolean {
    if (step.skipOnEmpty && step.isEmpty(value)) return false;
    if (step.skipOnError && this.hasFailed(attribute)) return false;
    if (step.skipOnUnchanged && this.isUnchanged(attribute, value)) return false;
    return step.when === undefined || this.meets(step, attribute);
  }

  /**
   * A shortcut for simple steps. It gives the attribute's value if that is filled, has no error, and is judged as it is,
   * so that `shouldRun()` and `valueFor()` need not be asked. Otherwise it gives nothing.
   */
  readOrdinary({ attribute }: Step): unknown {
    const value = attribute.read(this.model);
    return isSurelyFilled(value) && !this.hasFailed(attribute) ? value : undefined;
  }

  hasFailed({ name, path }: Attribute): boolean {
    if (this.issues.length === 0) return false;
    for (const issue of this.issues) if (issue.path[0] === path[0] && concerns(issue, name)) return true;
    return false;
  }

  /** The stored value. Undefined for a new record, and where it is not known. */
  old(attribute: Attribute): unknown {
    const stored = this.state?.stored;
    return this.isNew || !stored ? undefined : attribute.read(stored);
  }

  /** Whether `value` is known to differ from the stored one. What cannot be told now is left to the write. */
  differsFromOld(attribute: Attribute, value: unknown): boolean {
    const old = this.old(attribute);
    return value !== undefined && old !== undefined && !Object.is(old, value) && !this.isUnchanged(attribute, value);
  }

  isUnchanged(attribute: Attribute, value: unknown): boolean {
    const stored = this.state?.stored;
    return !this.isNew && stored !== undefined && sameData(attribute.read(stored), value);
  }

  /** Records an issue here and, under the longer path, on each record above this one. */
  report(issue: Issue): void {
    this.issues.push(issue);
    let { parent, path } = this;
    // A loop, because a cascade can be deeper than the call stack.
    while (parent) {
      parent.issues.push(below(path, issue));
      path = [...parent.path, ...path];
      parent = parent.parent;
    }
  }

  labelOf(attribute: string): string {
    const { type } = this;
    const label = type.labelOf(attribute, this.scenario, !type.hasScenarioLabels || this.isNew);
    return translateLabel(label, this.session.options.locale);
  }

  /** Listeners that belong to the record's data source. */
  subscribersOf(_event: EventName): readonly Listener[] {
    return NO_LISTENERS;
  }
}
