import type { JsonSchema } from '../core/rule/json-schema';
import { toList } from '../core/util/values';
import { allowing, isJson, merge, pick, typedByEnum, typesOf } from './json-schema-keywords';

interface Demand {
  readonly keywords: JsonSchema;
  readonly skipsEmpty: boolean;
}

/** What a rule may do to the value. */
export type Effect = { readonly kind: 'rewrites' | 'trims' } | { readonly kind: 'fills'; readonly value: unknown };

/** Trimming leaves any other value alone, and keeps the type of a text and one bound of its length. */
function acrossTrim({ keywords, skipsEmpty }: Demand, bound?: string): Demand {
  const types = typesOf(keywords);
  if (types.length > 0 && !types.includes('string')) return { keywords, skipsEmpty };
  return {
    keywords: pick(keywords, (name) => name === 'type' || name === bound || /imum$|Items$/.test(name)),
    skipsEmpty,
  };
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

  constructor(private readonly io: 'input' | 'output') {}

  get isRequired(): boolean {
    return this.isPresent;
  }

  get isFiltered(): boolean {
    return this.applied.size > 0;
  }

  demand(keywords: JsonSchema, skipsEmpty: boolean, isRequired: boolean): void {
    const follows = (kind: Effect['kind']) => this.io === 'input' && this.applied.has(kind);
    if (follows('rewrites')) return;
    const skips = skipsEmpty || follows('fills');
    // An empty list is among the values that are skipped.
    const demand = { keywords: pick(keywords, (name) => !skips || name !== 'minItems'), skipsEmpty: skips };
    const types = typesOf(keywords);
    if (!demand.skipsEmpty && (isRequired || (types.length > 0 && !types.includes('null')))) {
      this.isPresent = this.isNeverNull = true;
    }
    const keepsMinimum = !demand.skipsEmpty || this.refusesBlank;
    this.demands.push(follows('trims') ? acrossTrim(demand, keepsMinimum ? 'minLength' : undefined) : demand);
  }

  apply(effect: Effect, isCertain: boolean): void {
    if (effect.kind === 'fills' && isCertain && this.applied.size === Number(this.applied.has('trims'))) {
      this.initial = effect.value;
    }
    this.applied.add(effect.kind);
    if (this.io === 'input') return;
    if (effect.kind === 'trims') {
      this.demands = this.demands.map((demand) => acrossTrim(demand, 'maxLength'));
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
    const empties = [...(this.isNeverNull ? [] : [null]), ...(this.refusesBlank ? [] : ['' as const])];
    const parts =
      empties.length === 0
        ? [...keywordsOf(true), ...keywordsOf(false)]
        : [allowing(typedByEnum(merge(keywordsOf(true))), empties), ...keywordsOf(false)];
    const schema = typedByEnum(merge(parts));
    const isNullOpen = schema.type === undefined && !toList(schema.enum).some((member) => member !== null);
    const result = this.isNeverNull && isNullOpen ? merge([schema, { not: { enum: [null] } }]) : schema;
    const hasDefault = this.io === 'input' && this.initial !== null && isJson(this.initial);
    return hasDefault ? { ...result, default: this.initial } : result;
  }

  private get refusesBlank(): boolean {
    return this.demands.some(({ keywords, skipsEmpty }) => !skipsEmpty && Number(keywords.minLength) > 0);
  }
}
