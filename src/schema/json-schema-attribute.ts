import type { JsonSchema } from '../core/rule/json-schema';
import { toList } from '../core/util/values';
import { allowing, isJson, merge, pick, typedByEnum, typesOf, withTypes } from './json-schema-keywords';

interface Demand {
  readonly keywords: JsonSchema;
  readonly skipsEmpty: boolean;
}

/** What a rule may do to the value. */
export type Effect = { readonly kind: 'rewrites' | 'trims' } | { readonly kind: 'fills'; readonly value: unknown };

/** Trimming leaves any other value alone, and of what is demanded of a text keeps the type and `kept`. */
function acrossTrim({ keywords, skipsEmpty }: Demand, kept: readonly string[]): Demand {
  const types = typesOf(keywords);
  if (types.length > 0 && !types.includes('string')) return { keywords, skipsEmpty };
  return {
    keywords: pick(keywords, (name) => name === 'type' || kept.includes(name) || /imum$|Items$/.test(name)),
    skipsEmpty,
  };
}

function preferringText(schema: JsonSchema): JsonSchema {
  const others = typesOf(schema).filter((type) => type !== 'number');
  return others.includes('string') ? withTypes(schema, others) : schema;
}

/**
 * Gathers what the rules of one attribute demand, in their order. A filter parts the input from the output: what the
 * rules after it demand need not hold for the input, and what those before it demand need not hold for the output.
 */
export class AttributeSchema {
  private demands: Demand[] = [];
  private isPresent = false;
  private isNeverNull = false;
  private readonly applied = new Set<Effect['kind']>();
  private initial: unknown;

  constructor(
    private readonly io: 'input' | 'output',
    private readonly isTypical = false,
  ) {}

  /** Whether a rule has said what type it is. `match`, which takes text or a number, leaves the typical one open. */
  get isTyped(): boolean {
    const names = ({ keywords }: Demand) => (this.isTypical ? typeof keywords.type === 'string' : keywords.type);
    return this.demands.some((demand) => names(demand) || demand.keywords.enum !== undefined);
  }

  get isRequired(): boolean {
    return this.isPresent;
  }

  get isFiltered(): boolean {
    return this.applied.size > 0;
  }

  /** Whether a rule may do more to it than trim it. */
  get isReplaced(): boolean {
    return this.applied.has('fills') || this.applied.has('rewrites');
  }

  demand(keywords: JsonSchema, skipsEmpty: boolean, isRequired: boolean, checksEmptyList = false): void {
    const follows = (kind: Effect['kind']) => this.io === 'input' && this.applied.has(kind);
    if (follows('rewrites')) return;
    const skips = skipsEmpty || follows('fills');
    // An empty list is among the values that are skipped. The pattern of `required` would garble generated examples.
    const isLeftOut = (name: string) =>
      (name === 'minItems' && (checksEmptyList ? follows('fills') : skips)) ||
      (name === 'pattern' && isRequired && this.isTypical);
    const demand = { keywords: pick(keywords, (name) => !isLeftOut(name)), skipsEmpty: skips };
    const types = typesOf(keywords);
    if (!demand.skipsEmpty && (isRequired || (types.length > 0 && !types.includes('null')))) {
      this.isPresent = this.isNeverNull = true;
    }
    const keepsMinimum = !demand.skipsEmpty || this.refusesBlank;
    this.demands.push(
      follows('trims') ? acrossTrim(demand, keepsMinimum ? ['format', 'minLength'] : ['format']) : demand,
    );
  }

  /** For a column whose default fills what is left out, but not an explicit null. */
  refuseNull(): void {
    if (!this.isReplaced) this.isNeverNull = true;
  }

  apply(effect: Effect, isCertain: boolean): void {
    if (this.isTypical && effect.kind !== 'fills') return;
    if (effect.kind === 'fills' && isCertain && this.applied.size === Number(this.applied.has('trims'))) {
      this.initial = effect.value;
    }
    this.applied.add(effect.kind);
    if (this.io === 'input') return;
    if (effect.kind === 'trims') {
      this.demands = this.demands.map((demand) => acrossTrim(demand, ['maxLength']));
      return;
    }
    const fillsNull = effect.kind === 'fills' && effect.value === null;
    this.demands = fillsNull ? this.demands.map(({ keywords }) => ({ keywords, skipsEmpty: true })) : [];
    this.isPresent = effect.kind === 'fills' && isCertain && effect.value !== undefined;
    this.isNeverNull = false;
  }

  build(): JsonSchema {
    const keywordsOf = (skipsEmpty: boolean) =>
      this.demands.filter((demand) => demand.skipsEmpty === skipsEmpty).map(({ keywords }) => keywords);
    const empties = [
      ...(this.isNeverNull ? [] : [null]),
      ...(this.refusesBlank || this.isTypical ? [] : ['' as const]),
    ];
    const parts =
      empties.length === 0
        ? [...keywordsOf(true), ...keywordsOf(false)]
        : [allowing(typedByEnum(merge(keywordsOf(true))), empties), ...keywordsOf(false)];
    const merged = typedByEnum(merge(parts));
    const schema = this.isTypical ? preferringText(merged) : merged;
    const isNullOpen = schema.type === undefined && !toList(schema.enum).some((member) => member !== null);
    const result = this.isNeverNull && isNullOpen ? merge([schema, { not: { enum: [null] } }]) : schema;
    const hasDefault = this.io === 'input' && this.initial !== null && isJson(this.initial);
    return hasDefault ? { ...result, default: this.initial } : result;
  }

  private get refusesBlank(): boolean {
    return this.demands.some(({ keywords, skipsEmpty }) => !skipsEmpty && Number(keywords.minLength) > 0);
  }
}
