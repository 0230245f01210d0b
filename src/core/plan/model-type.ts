import { textOf } from '../../messages/format';
import { generateLabel } from '../../messages/labels';
import {
  type Declaration,
  declarationsOf,
  type EventName,
  type LabelText,
  type ModelClass,
  nameOfTarget,
  ownerOf,
  registry,
  type RuleTarget,
} from '../rule/declarations';
import { RuleConfigError } from '../rule/errors';
import { buildPlan, type Plan } from './plan';
import { compileRules } from './compile-rules';
import { type Rule, type Step, stepsOf } from './step';
import { type Bag, remember, toList } from '../util/values';
import type { ModelMethod } from '../rule/validator-like';

export const DEFAULT_SCENARIO = 'default';

/**
 * A class or schema with its rules compiled: all that it declares and inherits, as steps in running order. It builds
 * and caches one plan per scenario. Get it from `typeOf()`.
 */
export class ModelType {
  readonly revision = registry.revision;
  readonly modelClass: ModelClass | undefined;
  readonly rules: readonly Rule[];
  readonly steps: readonly Step[];
  /** The methods that listen to each event, in order. */
  readonly listeners: Readonly<Record<EventName, readonly ModelMethod[]>>;
  readonly infers: boolean | 'exact' | undefined;
  /** Whether its instances have the methods of `Model`. */
  readonly addsErrors: boolean;
  /** Whether a new record and a stored one may have different plans. */
  readonly tellsInsertFromUpdate: boolean;
  /** Whether a label depends on the scenario. */
  readonly hasScenarioLabels: boolean;
  private readonly scenarioLists: ReadonlyMap<string, readonly string[]>;
  private readonly labels: Map<string, LabelText>;
  private readonly plans = new Map<string, Plan>();
  private insertPlan: Plan | undefined;
  private updatePlan: Plan | undefined;

  constructor(
    readonly name: string,
    declarations: readonly Declaration[],
    readonly target?: RuleTarget,
  ) {
    this.modelClass = typeof target === 'function' ? target : undefined;
    this.scenarioLists = new Map(declarations.flatMap(({ scenarios }) => [...scenarios]));
    this.labels = new Map(declarations.flatMap(({ labels }) => [...labels]));
    this.hasScenarioLabels = [...this.labels.values()].some((label) => typeof label === 'object');
    this.infers = declarations.findLast(({ infers }) => infers !== undefined)?.infers;
    this.addsErrors = this.method('addError') !== undefined;
    this.listeners = {
      beforeValidate: this.listeningMethods('beforeValidate', declarations),
      afterValidate: this.listeningMethods('afterValidate', declarations),
    };
    this.rules = compileRules(this, declarations);
    this.steps = stepsOf(name, this.rules, (attribute) => this.computes(attribute.split('.')[0]!));
    this.tellsInsertFromUpdate = this.namedScenarios().some((named) => named === 'insert' || named === 'update');
  }

  /** A method or an accessor of the class, or of a class that it extends. */
  member(name: string): PropertyDescriptor | undefined {
    let holder = this.modelClass?.prototype as Bag | null | undefined;
    while (holder && !Object.hasOwn(holder, name)) holder = Object.getPrototypeOf(holder) as Bag | null;
    return holder ? Object.getOwnPropertyDescriptor(holder, name) : undefined;
  }

  /** Methods come from the class, so that data assigned to an instance cannot replace them. */
  method(name: string): ModelMethod | undefined {
    const value: unknown = this.member(name)?.value;
    return typeof value === 'function' ? (value as ModelMethod) : undefined;
  }

  /** Whether the property is a getter that cannot be assigned. */
  computes(name: string): boolean {
    const member = this.member(name);
    return member?.get !== undefined && member.set === undefined;
  }

  /** Whether it has neither a rule nor a listening method. */
  get isBlank(): boolean {
    return this.rules.length + this.listeners.beforeValidate.length + this.listeners.afterValidate.length === 0;
  }

  /** Whether a rule checks `property` or something inside it. */
  names(property: string): boolean {
    return this.steps.some((step) => step.attribute.path[0] === property);
  }

  /** The label before translation. */
  labelOf(attribute: string, scenario?: string, isNew = true): string {
    const label = this.labels.get(attribute);
    if (typeof label !== 'object') return label ?? generateLabel(attribute);
    const name = scenario ?? (isNew ? 'insert' : 'update');
    return (Object.hasOwn(label, name) ? label[name] : label[DEFAULT_SCENARIO]) ?? generateLabel(attribute);
  }

  /** Every scenario that a record of this type can be in. */
  get scenarios(): string[] {
    return [...new Set([DEFAULT_SCENARIO, 'insert', 'update', ...this.namedScenarios()])];
  }

  plan(scenario: string | undefined, isNew: boolean): Plan {
    if (scenario !== undefined) return remember(this.plans, scenario, () => this.buildNamed(scenario));
    return isNew
      ? (this.insertPlan ??= this.build([DEFAULT_SCENARIO, 'insert']))
      : (this.updatePlan ??= this.build([DEFAULT_SCENARIO, 'update']));
  }

  private namedScenarios(): string[] {
    const byRules = this.rules.flatMap(({ validator: { options } }) => [
      ...toList(options.on),
      ...toList(options.except),
    ]);
    const byLabels = [...this.labels.values()].flatMap((label) =>
      typeof label === 'object' ? Object.keys(label) : [],
    );
    return [...this.scenarioLists.keys(), ...byRules, ...byLabels];
  }

  private listeningMethods(event: EventName, declarations: readonly Declaration[]): ModelMethod[] {
    const marked = declarations.flatMap(({ listeners }) => listeners[event]);
    const attribute = marked.find((name) => !this.method(name));
    if (attribute)
      throw new RuleConfigError(`only a method can listen to ${event}.`, { className: this.name, attribute });
    return [...new Set([event, ...marked])].flatMap((name) => this.method(name) ?? []);
  }

  private buildNamed(scenario: string): Plan {
    const known = this.scenarios;
    if (known.includes(scenario)) return this.build([scenario]);
    throw new RuleConfigError(`unknown scenario "${textOf(scenario)}". It has ${known.join(', ')}.`, {
      className: this.name,
    });
  }

  private build(scenarios: readonly string[]): Plan {
    const lists = scenarios.map((name) => this.scenarioLists.get(name)).filter((list) => list !== undefined);
    return buildPlan(this.rules, this.steps, scenarios, lists);
  }
}

const compiled = new WeakMap<RuleTarget, ModelType>();
// Records tend to come in runs of one class.
let latest: ModelType | undefined;
let latestTarget: RuleTarget | undefined;

/** A request class takes its rules from another class, so record/request-type.ts compiles it. */
export const derivedTypes: { compile?: (target: RuleTarget) => ModelType | undefined } = {};

/** Compiles the rules of a class or schema on first use, and again only after something was declared. */
export function typeOf(target: RuleTarget): ModelType {
  if (latestTarget === target && latest?.revision === registry.revision) return latest;
  const owner = ownerOf(target);
  const cached = compiled.get(owner);
  if (cached?.revision === registry.revision) {
    latestTarget = target;
    return (latest = cached);
  }
  const type = derivedTypes.compile?.(owner) ?? new ModelType(nameOfTarget(owner), declarationsOf(owner), owner);
  compiled.set(owner, type);
  return type;
}
