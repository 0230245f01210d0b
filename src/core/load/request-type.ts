import { withoutMark } from '../plan/compile-rules';
import { DEFAULT_SCENARIO, derivedTypes, ModelType, typeOf } from '../plan/model-type';
import { needsStoredRow } from '../plan/needs-row';
import { buildPlan, type Plan } from '../plan/plan';
import type { Rule, Step } from '../plan/step';
import { environment, shapeOf } from '../record/table-hooks';
import { Attribute, overlap } from '../rule/attribute';
import { declarationsOf, lineageOf, type ModelClass, ownerOf, type RuleTarget } from '../rule/declarations';
import { RuleConfigError } from '../rule/errors';
import { traitsOf } from '../rule/inspect';
import { Run, type RunSetup } from '../run/run';
import { type Bag, remember } from '../util/values';
import { changesStoredRecord, pickedAttributes, type RequestSpec, requestSpecOf, requestSpecs } from './request-spec';

const requestClasses = new WeakMap<ModelClass, ModelClass>();

/** The request class for which `modelClass` stands in, if any. */
export function requestClassOf(modelClass: ModelClass): ModelClass | undefined {
  return requestClasses.get(modelClass);
}

/** A subclass of the entity with the request class's methods, so that the rules of both find theirs on one model. */
function standInFor(requestClass: ModelClass, entityClass: ModelClass | undefined): ModelClass {
  const standIn = entityClass ? class extends (entityClass as new () => object) {} : class {};
  Object.defineProperty(standIn, 'name', { value: requestClass.name });
  for (const member of lineageOf(requestClass) as ModelClass[]) {
    const descriptors: Bag = Object.getOwnPropertyDescriptors(member.prototype);
    Reflect.deleteProperty(descriptors, 'constructor');
    Object.defineProperties(standIn.prototype, descriptors as PropertyDescriptorMap);
  }
  requestClasses.set(standIn, requestClass);
  return standIn;
}

/** Of the entity's steps, those that the request alone decides. The write runs the others, when it has the whole record. */
function decidedSteps(plan: Plan, supplied: readonly string[], isOwn: (step: Step) => boolean, isStored: boolean) {
  const waiting = new Set<string>();
  const isKnown = (name: string) => !waiting.has(name) && supplied.some((other) => overlap(name, other));
  return plan.filter((step) => {
    const isDecided = isOwn(step) || (step.reads.every(isKnown) && !(isStored && needsStoredRow(step)));
    // Later rules would see the value before a filter that was left out has changed it.
    if (!isDecided && traitsOf(step.validator).writes) waiting.add(step.attribute.name);
    return isDecided;
  });
}

/**
 * A request class with its rules compiled: the entity's rules for the picked attributes, and its own. It has one plan.
 * Its `target` is the entity, whose table serves lookups and inference, and rules see a temporary instance of the entity.
 */
export class RequestType extends ModelType {
  override readonly target: RuleTarget;
  override readonly listeners: ModelType['listeners'];
  /** The entity's attributes that it takes. */
  readonly picked: readonly string[];
  private readonly source: ModelType;
  private readonly ownRules: ReadonlySet<Rule>;
  private readonly onlyPlan: Plan;
  private readonly followUps = new WeakMap<Plan, Plan>();
  /** The properties that its plan has rules for. */
  private readonly properties: ReadonlySet<string>;
  /** Any others that a request had when its run began. */
  private readonly extraKeys = new WeakMap<Run, readonly string[]>();

  constructor(
    readonly requestClass: ModelClass,
    readonly spec: RequestSpec,
  ) {
    const target = ownerOf(spec.source);
    const declarations = [...declarationsOf(target), ...declarationsOf(requestClass)];
    super(requestClass.name, declarations, standInFor(requestClass, typeOf(target).modelClass));
    this.target = target;
    this.source = typeOf(target);
    const lineage = lineageOf(requestClass);
    this.ownRules = new Set(this.rules.filter(({ declaredBy }) => lineage.includes(declaredBy!)));
    const picked = pickedAttributes(this.source, spec);
    this.picked = picked.map(withoutMark);
    this.onlyPlan = this.planFor(picked);
    this.properties = new Set(this.onlyPlan.active.map((name) => name.split('.')[0]!));
    // The entity's afterValidate expects the whole record, and may hash a password, which the write would do again.
    const { listeners } = new ModelType(this.name, declarationsOf(requestClass), requestClass);
    const before = changesStoredRecord(spec) ? [] : this.source.listeners.beforeValidate;
    this.listeners = { ...listeners, beforeValidate: [...before, ...listeners.beforeValidate] };
  }

  override plan(scenario?: string): Plan {
    if (scenario === undefined || scenario === this.spec.scenario) return this.onlyPlan;
    throw new RuleConfigError('a request class has only the scenario given to createDto().', { className: this.name });
  }

  /** Whether the attribute belongs to the request class, and not to the entity. */
  owns(attribute: string): boolean {
    return !this.picked.some((picked) => overlap(picked, attribute));
  }

  startRun(given: RunSetup): Run {
    const setup = { ...given, scenario: given.scenario ?? this.spec.scenario };
    const ofNew = changesStoredRecord(this.spec) ? undefined : (environment.tables?.createRun(setup) ?? new Run(setup));
    // A request that names a record by an `id` of its own is a change too. The entity's run would take what it leaves
    // out for not loaded, and skip `required`.
    const run = ofNew?.isNew ? ofNew : new Run(setup, { isNew: false });
    if (!run.isNew) run.plan = this.forChange(run.plan, setup.source);
    const { followUp } = run;
    const isPicked = ({ reads }: Step) => reads.every((name) => !this.owns(name));
    if (followUp) run.followUp = remember(this.followUps, followUp, () => followUp.filter(isPicked));
    const extra = this.extraKeysOf(setup.source);
    if (extra.length > 0) this.extraKeys.set(run, extra);
    return run;
  }

  /** Takes back what the entity's rules and listeners have written to attributes that were not picked. */
  finishRun(run: Run): void {
    for (const key of this.extraKeysOf(run.source)) {
      const shape = shapeOf(this.source);
      const isEntitys = this.source.names(key) || shape?.columns.has(key) || shape?.relations.has(key);
      if (isEntitys && !this.extraKeys.get(run)?.includes(key)) delete (run.source as Bag)[key];
    }
  }

  private extraKeysOf(request: object): string[] {
    return Object.keys(request).filter((key) => !this.properties.has(key));
  }

  private planFor(picked: readonly string[]): Plan {
    const { scenario } = this.spec;
    const isStored = changesStoredRecord(this.spec);
    const scenarios = scenario === undefined ? [DEFAULT_SCENARIO, isStored ? 'update' : 'insert'] : [scenario];
    const own = buildPlan([...this.ownRules], [], scenarios, []);
    const listed = [...picked, ...own.active.map((name) => (own.safe.includes(name) ? name : `!${name}`))];
    const isOwn = ({ rule }: Step) => this.ownRules.has(rule);
    const steps = this.steps.filter((step) => isOwn(step) || step.attributes.every(({ name }) => !this.owns(name)));
    const plan = buildPlan(this.rules, steps, scenarios, [listed]);
    return decidedSteps(plan, plan.active, isOwn, isStored);
  }

  /** Under `partial`, a picked attribute that was not sent keeps its stored value, and so is not checked. */
  private forChange(plan: Plan, request: object): Plan {
    const isSent = (name: string) => new Attribute(name).read(request) !== undefined;
    const sent = plan.active.filter((name) => !this.spec.partial || this.owns(name) || isSent(name));
    const runsAnyway = ({ rule, attribute }: Step) => this.ownRules.has(rule) && sent.includes(attribute.name);
    return decidedSteps(
      plan.filter(({ attributes }) => attributes.every(({ name }) => sent.includes(name))),
      sent,
      runsAnyway,
      true,
    );
  }
}

function compile(target: RuleTarget): RequestType | undefined {
  const spec = requestSpecOf(target);
  return spec && new RequestType(target as ModelClass, spec);
}

/** Makes `base` and its subclasses request classes. */
export function defineRequestClass(base: ModelClass, spec: RequestSpec): void {
  derivedTypes.compile = compile;
  requestSpecs.set(base, spec);
}
