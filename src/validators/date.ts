import type { Failure, RuleContext, Verdict } from '../core/rule/context';
import { RuleConfigError } from '../core/rule/errors';
import type { Field } from '../core/run/field';
import { keyOf } from '../core/rule/issues';
import type { JsonSchema, JsonSchemaContext } from '../core/rule/json-schema';
import { isLoneValue } from '../core/validate-value';
import type { OptionTypes } from '../core/rule/options';
import type { Traits } from '../core/rule/traits';
import { Validator } from '../core/validator';
import { mayReadArgument } from '../core/util/user-code';
import { isDate, isEmpty } from '../core/util/values';
import { failureAt } from './bounds';
import { holdsDates, suits } from './dates/column';
import { patternFormat } from './dates/format';
import { type DateKind, ISO } from './dates/iso';
import { compareMoments, type Moment } from './dates/moment';
import { checkDateOptions, DATE_OPTION_TYPES, type DateOptions } from './dates/options';
import { DateReader } from './dates/reader';
import { columnKindOf, TimestampTarget } from './dates/timestamp';
import { columnOf, isConverted, setConverted, type StoredColumn } from './stored-column';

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
  private readonly reader: DateReader;
  private readonly target: TimestampTarget | undefined;

  constructor(options: DateOptions = {}) {
    super(options);
    checkDateOptions(options);
    const { timestampAttribute, timestampAttributeFormat, timestampAttributeTimeZone = 'UTC' } = options;
    this.kind = new.target.kind;
    this.reader = new DateReader(this.kind, options);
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
    const column = dateColumnOf(field, field.attribute);
    const moment = this.momentOf(value, field, field.attribute, column);
    if (!moment) return this.reader.isMisspelt(value) && this.spellingFailure();
    const stored = column && suits(column, moment) ? this.reader.toStored(moment, column) : undefined;
    const judged = (stored && this.reader.readStored(column!.round(stored), column!)) || moment;
    const failure = this.checkBound('min', judged, field) ?? this.checkBound('max', judged, field);
    if (failure) return failure;
    if (this.target?.name !== field.attribute)
      this.convert(field, value, stored && column!.valueToStore(stored, value));
    return this.target?.write(field, moment);
  }

  /** @internal Gives the attribute what its column will store, and leaves the verdict to `check()`. */
  convertAhead(field: Field): void {
    const { value, attribute } = field;
    const column = dateColumnOf(field, attribute);
    const moment = column && this.momentOf(value, field, attribute, column);
    if (!moment || !suits(column, moment)) return;
    if (this.target?.name === attribute) this.target.write(field, moment);
    else this.convert(field, value, column.valueToStore(this.reader.toStored(moment, column), value));
  }

  /** @internal The time in milliseconds of a value of `attribute`, or NaN. */
  timeOf(value: unknown, field: Field, attribute: string): number {
    return this.momentOf(value, field, attribute, dateColumnOf(field, attribute))?.time ?? NaN;
  }

  /** @internal What a date or time column holds, as a form shows it. Nothing for any other text. */
  spell(text: string): string | undefined {
    const moment = this.reader.readIso(text);
    return moment && this.reader.write(moment.time, moment.zone);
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
      failures: [
        {},
        { variant: 'spelling' },
        failureAt('tooSmall', 'min', asDate(min)),
        failureAt('tooBig', 'max', asDate(max)),
      ],
      pageParams: ['formatExample'],
      serverOptions: ['timestampAttribute', 'timestampAttributeFormat', 'timestampAttributeTimeZone'],
      // Browsers spell the names of months in their own ways. A rule that converts also accepts what it has written.
      needsServer: (attribute) =>
        locale !== undefined ||
        (this.target !== undefined && (timestampAttribute === attribute || skipOnEmpty === false)),
    };
  }

  private spellingFailure(): Failure {
    return { variant: 'spelling', privateParams: { formatExample: this.reader.example } };
  }

  /** The database would read the text in its own format and zone, so it is given what the rule has read. */
  private convert(field: Field, value: unknown, toStore: unknown): void {
    const converted = toStore ?? this.reader.partOf(value);
    if (converted === value) return;
    // Without a data source, the decorators still tell that a date or time column cannot take a whole moment.
    if (toStore || columnKindOf(field.run.type, field.step.attribute.path) === this.kind)
      setConverted(field, converted);
  }

  private momentOf(
    value: unknown,
    field: Field,
    attribute: string,
    column: StoredColumn | undefined,
  ): Moment | undefined {
    const { reader, target } = this;
    const read = () => {
      const typed = column && isDate(value) ? undefined : reader.read(reader.partOf(value));
      const stored = column && reader.readStored(value, column);
      // With a format such as yyyy-dd-MM, a text can be both.
      const isBoth = typed && stored && typed.time !== stored.time;
      return isBoth && isConverted(String(value), field, attribute) ? stored : (typed ?? stored);
    };
    if (target?.name !== attribute) return read();
    const recalled = target.recall(field, attribute === field.attribute ? keyOf(field.path) : attribute, value);
    if (recalled) return recalled;
    const converted = target.read(value, field.run.type);
    if (typeof value === 'number') return converted ?? read();
    return converted && column && !reader.read(value) ? converted : (read() ?? converted);
  }

  private fixedBound(name: keyof typeof LIMITS): Moment | undefined {
    const bound = this.options[name];
    if (bound === undefined || typeof bound === 'function') return undefined;
    const moment = this.reader.readBound(bound);
    if (!moment) throw new RuleConfigError(`option "${name}" is not a valid date in the rule's format or ISO 8601.`);
    return moment;
  }

  private checkBound(name: keyof typeof LIMITS, moment: Moment, field: Field): Failure | undefined {
    const option = this.options[name];
    const given = typeof option === 'function' ? option(field.model, field.attribute) : option;
    if (isEmpty(given)) return undefined;
    const { kind, holds } = LIMITS[name];
    const bound = this.reader.readBound(given);
    if (bound && holds(compareMoments(moment, bound))) return undefined;
    // Worded as the user would have to type it.
    const text = bound && (typeof given === 'string' ? given : this.reader.write(bound.time, moment.zone));
    const params = { [name]: text ?? '' };
    return bound && !readsModel(option) ? { kind, params } : { kind, variant: 'private', privateParams: params };
  }
}

function dateColumnOf(field: Field, attribute: string): StoredColumn | undefined {
  const column = columnOf(field, attribute);
  return holdsDates(column) ? column : undefined;
}

function asDate(bound: unknown): unknown {
  return typeof bound === 'number' ? new Date(bound * 1000) : bound;
}

/** Such a bound may be the value of an attribute, which no issue repeats. */
function readsModel(bound: unknown): boolean {
  return typeof bound === 'function' && mayReadArgument(bound, 0);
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
