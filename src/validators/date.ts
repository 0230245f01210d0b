import type { Failure, RuleContext, Verdict } from '../core/rule/context';
import { RuleConfigError } from '../core/rule/errors';
import type { Field } from '../core/run/field';
import { keyOf } from '../core/rule/issues';
import type { JsonSchema, JsonSchemaContext } from '../core/rule/json-schema';
import { isLoneValue } from '../core/validate-value';
import type { OptionTypes } from '../core/rule/options';
import type { Traits } from '../core/rule/traits';
import { Validator } from '../core/validator';
import { isDate, isEmpty, toList } from '../core/util/values';
import { failureAt } from './bounds';
import { type DateFormat, isoFormat, patternFormat } from './dates/format';
import { type DateKind, ISO, isSerializedDate, readAnyIso } from './dates/iso';
import { compareMoments, type Moment, momentOfFields, momentOfInstant, type Zones } from './dates/moment';
import { checkDateOptions, DATE_OPTION_TYPES, type DateOptions } from './dates/options';
import { columnKindOf, TimestampTarget } from './dates/timestamp';

declare module './aliases' {
  interface RuleAliases<Model> {
    /** A day of the calendar. */
    date: DateOptions<Model>;
    /** A date with a time. */
    datetime: DateOptions<Model>;
    /** A time of day. */
    time: DateOptions<Model>;
  }
}

const LIMITS = {
  min: { kind: 'tooSmall', holds: (sign: number) => sign >= 0 },
  max: { kind: 'tooBig', holds: (sign: number) => sign <= 0 },
};

/**
 * A `Date`, or text that names a day of the calendar.
 *
 * @example
 * ```ts
 * @Rule.date({ format: 'dd.MM.yyyy', min: '1900-01-01' }) birthday?: string;
 * ```
 */
export class DateValidator extends Validator<DateOptions> {
  static override readonly alias: string = 'date';
  /** @internal */
  static override readonly runsInBrowser: boolean = true;
  static override readonly optionTypes: OptionTypes = DATE_OPTION_TYPES;
  /** @internal Picks the default format. */
  static readonly kind: DateKind = 'date';
  private readonly kind: DateKind;
  private readonly formats: readonly DateFormat[];
  private readonly zones: Zones;
  private readonly target: TimestampTarget | undefined;

  constructor(options: DateOptions = {}) {
    super(options);
    checkDateOptions(options);
    const { format, locale, strictDateFormat, timeZone = 'UTC', defaultTimeZone = 'UTC' } = options;
    const { timestampAttribute, timestampAttributeFormat, timestampAttributeTimeZone = 'UTC' } = options;
    this.kind = new.target.kind;
    this.zones = { withTime: timeZone, withoutTime: defaultTimeZone };
    this.formats =
      format === undefined
        ? [isoFormat(this.kind)]
        : toList(format).map((pattern) => patternFormat(pattern, locale, strictDateFormat));
    const written = timestampAttributeFormat === undefined ? undefined : patternFormat(timestampAttributeFormat);
    if (timestampAttribute) this.target = new TimestampTarget(timestampAttribute, written, timestampAttributeTimeZone);
    const [min, max] = [this.fixedBound('min'), this.fixedBound('max')];
    if (min && max && compareMoments(min, max) > 0) throw new RuleConfigError('its minimum is above its maximum.');
  }

  /** @internal */
  override get seesModel(): boolean {
    return super.seesModel || [this.options.min, this.options.max].some(readsModel);
  }

  check(value: unknown, context: RuleContext): Verdict {
    const field = context as Field;
    // In a model, `skipOnEmpty: false` serves to clear the timestamp, and does not ask for a date.
    const isBlank = this.target ? this.isEmpty(value) : isEmpty(value);
    if (isBlank && !isLoneValue(field.run)) return this.target?.write(field, undefined);
    const moment = this.momentOf(value, field, field.attribute);
    if (!moment) return false;
    const failure = this.checkBound('min', moment, field) ?? this.checkBound('max', moment, field);
    if (failure) return failure;
    const part = this.partOf(value);
    // A date or time column cannot take the rest.
    if (part !== value && columnKindOf(field.run.type, field.step.attribute.path) === this.kind) field.set(part);
    return this.target?.write(field, moment);
  }

  /** @internal The time in milliseconds of a value of `attribute`, or NaN. */
  timeOf(value: unknown, field: Field, attribute: string): number {
    return this.momentOf(value, field, attribute)?.time ?? NaN;
  }

  override toJsonSchema(context: JsonSchemaContext): JsonSchema | undefined {
    if (this.target) context.rewrites(this.target.name);
    if (this.target?.name === context.attribute || this.options.skipOnEmpty === false) return undefined;
    if (this.options.format !== undefined) return { type: 'string' };
    // The formats "date-time" and "time" demand seconds and an offset, which these rules do not.
    return { type: 'string', ...(this.kind === 'date' ? { format: 'date' } : { pattern: ISO[this.kind].source }) };
  }

  /** @internal */
  override traits(): Traits {
    const { min, max, locale, timestampAttribute, skipOnEmpty } = this.options;
    return {
      readsDates: true,
      writesTo: timestampAttribute,
      failures: [{}, failureAt('tooSmall', 'min', min), failureAt('tooBig', 'max', max)],
      serverOptions: ['timestampAttribute', 'timestampAttributeFormat', 'timestampAttributeTimeZone'],
      // Browsers spell the names of months in their own ways. A rule that converts also accepts what it has written.
      needsServer: (attribute) =>
        locale !== undefined ||
        (this.target !== undefined && (timestampAttribute === attribute || skipOnEmpty === false)),
    };
  }

  /** JSON has no dates, so a `Date` arrives as a whole moment even where just its day or its time is meant. */
  private partOf(value: unknown): unknown {
    if (this.kind === 'datetime' || this.options.format !== undefined || !isSerializedDate(value)) return value;
    return this.formats[0]!.write(
      Date.parse(value),
      this.kind === 'date' ? this.zones.withoutTime : this.zones.withTime,
    );
  }

  private momentOf(value: unknown, field: Field, attribute: string): Moment | undefined {
    const { target } = this;
    const read = () => this.read(this.partOf(value));
    if (target?.name !== attribute) return read();
    const recalled = target.recall(field, attribute === field.attribute ? keyOf(field.path) : attribute, value);
    if (recalled) return recalled;
    const converted = target.read(value, field.run.type);
    return typeof value === 'number' ? (converted ?? read()) : (read() ?? converted);
  }

  private read(value: unknown): Moment | undefined {
    if (isDate(value)) return momentOfInstant(value, this.zones);
    if (typeof value !== 'string' && typeof value !== 'number') return undefined;
    for (const format of this.formats) {
      const moment = momentOfFields(format.read(String(value)), this.zones);
      if (moment) return moment;
    }
    return undefined;
  }

  private readBound(bound: unknown): Moment | undefined {
    if (typeof bound === 'number') return momentOfInstant(bound, this.zones);
    return this.read(bound) ?? (typeof bound === 'string' ? momentOfFields(readAnyIso(bound), this.zones) : undefined);
  }

  private fixedBound(name: keyof typeof LIMITS): Moment | undefined {
    const bound = this.options[name];
    if (bound === undefined || typeof bound === 'function') return undefined;
    const moment = this.readBound(bound);
    if (!moment) throw new RuleConfigError(`option "${name}" is not a valid date in the rule's format or ISO 8601.`);
    return moment;
  }

  private checkBound(name: keyof typeof LIMITS, moment: Moment, field: Field): Failure | undefined {
    const option = this.options[name];
    const given = typeof option === 'function' ? option(field.model, field.attribute) : option;
    if (isEmpty(given)) return undefined;
    const { kind, holds } = LIMITS[name];
    const bound = this.readBound(given);
    if (bound && holds(compareMoments(moment, bound))) return undefined;
    // Worded as the user would have to type it.
    const text = bound && (typeof given === 'string' ? given : this.formats[0]!.write(bound.time, moment.zone));
    const params = { [name]: text ?? '' };
    return bound && !readsModel(option) ? { kind, params } : { kind, variant: 'private', privateParams: params };
  }
}

/** Such a bound may be the value of an attribute, which no issue repeats. */
function readsModel(bound: unknown): boolean {
  return typeof bound === 'function' && bound.length > 0;
}

/** A `Date`, or text with a date and a time. */
export class DateTimeValidator extends DateValidator {
  static override readonly alias: string = 'datetime';
  /** @internal */
  static override readonly kind: DateKind = 'datetime';
}

/** A `Date`, or text with a time of day. */
export class TimeValidator extends DateValidator {
  static override readonly alias: string = 'time';
  /** @internal */
  static override readonly kind: DateKind = 'time';
}
