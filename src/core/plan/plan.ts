import { overlap } from '../rule/attribute';
import { withoutMark } from './compile-rules';
import { regroupedStagesOf, type Stage, stagesOf } from './stages';
import type { Rule, Step } from './step';
import { toList } from '../util/values';

/**
 * A class's steps in one scenario, in order, with the attributes that are validated there (`active`) and those that
 * `load()` may assign (`safe`). A plan never changes, so all records in that scenario share it.
 */
export class Plan {
  /**
   * The steps in order, in groups that run at once. A group has one step, except that neighbouring lookups which do not
   * depend on each other share one, and so share a query.
   */
  readonly stages: readonly Stage[];
  /** Set where lookups with other rules between them can share a query too, by waiting for those rules. */
  readonly regroupedStages: readonly Stage[] | undefined;
  /** The first step of each stage. */
  readonly firstSteps: readonly Step[];
  readonly firstAsyncStep: Step | undefined;
  private readonly members: ReadonlySet<Step>;

  constructor(
    readonly steps: readonly Step[],
    readonly rules: readonly Rule[] = [],
    readonly active: readonly string[] = [],
    readonly safe: readonly string[] = [],
  ) {
    this.stages = stagesOf(steps);
    this.regroupedStages = regroupedStagesOf(steps, this.stages);
    this.firstSteps = this.stages.map((stage) => stage[0]!);
    this.firstAsyncStep = steps.find((step) => step.validator.isAsync);
    this.members = new Set(steps);
  }

  has(step: Step): boolean {
    return this.members.has(step);
  }

  filter(keep: (step: Step) => boolean): Plan {
    return new Plan(this.steps.filter(keep), this.rules, this.active, this.safe);
  }

  narrowedTo(attributes: readonly string[]): Plan {
    return this.filter((step) =>
      step.attributes.every(({ name }) => attributes.some((wanted) => overlap(name, wanted))),
    );
  }

  /** A plan with the steps of all these plans of one class. */
  static union(plans: ReadonlySet<Plan>): Plan {
    const steps = new Set([...plans].flatMap((plan) => plan.steps));
    return new Plan([...steps].sort((left, right) => left.order - right.order));
  }
}

function appliesIn({ validator: { options } }: Rule, scenarios: readonly string[]): boolean {
  const named = (names: readonly string[]) => names.some((name) => scenarios.includes(name));
  const on = toList(options.on);
  return (on.length === 0 || named(on)) && !named(toList(options.except));
}

/** Plans for a record that is in all of `scenarios`, given the explicit attribute lists of those that have one. */
export function buildPlan(
  allRules: readonly Rule[],
  allSteps: readonly Step[],
  scenarios: readonly string[],
  lists: readonly (readonly string[])[],
): Plan {
  const rules = allRules.filter((rule) => appliesIn(rule, scenarios));
  const listed = lists.length > 0 ? lists.flat() : undefined;
  const active = new Set(listed?.map(withoutMark) ?? rules.flatMap((rule) => rule.attributes));
  const unsafe =
    listed?.filter((name) => name.startsWith('!')).map(withoutMark) ?? rules.flatMap((rule) => rule.unsafe);
  const steps = allSteps.filter(
    (step) => rules.includes(step.rule) && step.attributes.every(({ name }) => active.has(name)),
  );
  return new Plan(
    steps,
    rules,
    [...active],
    [...active].filter((name) => !unsafe.includes(name)),
  );
}
