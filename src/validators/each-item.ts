import type { Step } from '../core/plan/step';
import type { Failure } from '../core/rule/context';
import { keyOf, type Path } from '../core/rule/issues';
import { Field } from '../core/run/field';
import type { Run } from '../core/run/run';
import { remember } from '../core/util/values';

/** The options of `each` that concern how items fail. */
interface ReportingOptions {
  readonly allowMessageFromRule?: boolean;
  readonly stopOnFirstError?: boolean;
  readonly skipOnError?: boolean;
}

/** A list being checked. Filters write to a copy, since the caller may share the original or have frozen it. */
export class List {
  hasFailed = false;
  private copy: unknown[] | undefined;

  constructor(
    readonly field: Field,
    readonly options: ReportingOptions,
  ) {}

  setItem(index: number, value: unknown): void {
    this.copy ??= [...(this.field.value as unknown[])];
    this.copy[index] = value;
    this.field.set(this.copy);
  }
}

export class Item extends Field {
  constructor(
    private readonly list: List,
    step: Step,
    private readonly index: number,
    value: unknown,
  ) {
    super(list.field.run, step, value);
  }

  override get path(): Path {
    return [...this.list.field.path, this.index];
  }

  override set(value: unknown): void {
    if (Object.is(value, this.value)) return;
    this.value = value;
    this.list.setItem(this.index, value);
  }

  /** A lookup skips an attribute that has failed. For an item `each` has decided that, and another item's error is not its own. */
  override hasErrors(attribute?: string): boolean {
    return !(this.validator.isLookup && attribute === this.attribute) && super.hasErrors(attribute);
  }

  override failAt(below: Path, part: unknown, error: string | Failure): void {
    const { allowMessageFromRule = true, stopOnFirstError } = this.list.options;
    if (stopOnFirstError && this.list.hasFailed) return;
    if (!allowMessageFromRule) return this.fail(error);
    this.list.hasFailed = true;
    super.failAt(below, part, error);
  }

  protected override fail(error: string | Failure): void {
    const { options } = this.list;
    if (options.stopOnFirstError && this.list.hasFailed) return;
    this.list.hasFailed = true;
    if (options.allowMessageFromRule ?? true) super.fail(error);
    else this.report(this.path, this.attribute, this.value, {}, 'each', { ...options });
  }
}

/** Tells whether there is an issue at or below a field, after one pass over the issues of its record. */
export class FailedPaths {
  private readonly byRun = new Map<Run, Set<string>>();

  has({ run, path }: Field): boolean {
    const prefixes = () => run.issues.flatMap((issue) => issue.path.map((_, at) => keyOf(issue.path.slice(0, at + 1))));
    return remember(this.byRun, run, () => new Set(prefixes())).has(keyOf(path));
  }
}

/** Which lists the several rules of one `each` have begun with. */
export class Progress {
  private readonly begun = new WeakMap<Run, Set<string>>();

  constructor(private readonly options: ReportingOptions) {}

  /** Whether a rule is the first to check this list, comes after another, or has to leave it alone. */
  take(field: Field, failed: FailedPaths): 'first' | 'later' | 'skipped' {
    const { stopOnFirstError, skipOnError = true } = this.options;
    const begun = remember(this.begun, field.run, () => new Set());
    const key = keyOf(field.path);
    if (begun.has(key)) return stopOnFirstError && failed.has(field) ? 'skipped' : 'later';
    if (skipOnError && failed.has(field)) return 'skipped';
    begun.add(key);
    return 'first';
  }
}
