import { RuleConfigError } from '../../core/rule/errors';
import type { AnyModel, AttributeName, OptionTypes, RuleOptions } from '../../core/rule/options';
import { toList } from '../../core/util/values';
import { checkLocale } from '../locale';
import { isZone } from './zone';

type DateBound<Model> = string | number | Date | ((model: Model, attribute: string) => unknown);

export interface DateOptions<Model = AnyModel> extends RuleOptions<Model> {
  /** An ICU pattern, a PHP format after `php:`, or a list of them. Default: ISO 8601. */
  format?: string | readonly string[];
  /** The language of month and weekday names. Default: English. */
  locale?: string;
  /** The zone of a time that has no offset. Default: UTC. */
  timeZone?: string;
  /** The zone of a date that has no time. Default: UTC. */
  defaultTimeZone?: string;
  /** The text must be exactly what the format would write, leading zeros included. */
  strictDateFormat?: boolean;
  /** Text in the rule's format or ISO 8601, a `Date`, UNIX seconds, or a function that gives one of them. */
  min?: DateBound<Model>;
  /** As `min`. */
  max?: DateBound<Model>;
  /** Receives UNIX seconds, or what its date or time column holds. It may be the attribute itself. */
  timestampAttribute?: AttributeName<NoInfer<Model>>;
  /** Makes `timestampAttribute` receive text in this format. */
  timestampAttributeFormat?: string;
  /** The zone of that text. Default: UTC. */
  timestampAttributeTimeZone?: string;
  tooSmall?: string;
  tooBig?: string;
}

export const DATE_OPTION_TYPES: OptionTypes = {
  format: ['string', 'list'],
  locale: ['string'],
  timeZone: ['string'],
  defaultTimeZone: ['string'],
  strictDateFormat: ['boolean'],
  min: ['string', 'number', 'Date', 'function'],
  max: ['string', 'number', 'Date', 'function'],
  timestampAttribute: ['string'],
  timestampAttributeFormat: ['string'],
  timestampAttributeTimeZone: ['string'],
  tooSmall: ['string'],
  tooBig: ['string'],
};

export function checkDateOptions(options: DateOptions): void {
  const { format = '', locale, timeZone, defaultTimeZone, timestampAttributeTimeZone } = options;
  for (const zone of [timeZone, defaultTimeZone, timestampAttributeTimeZone]) {
    if (zone !== undefined && !isZone(zone)) throw new RuleConfigError(`unknown time zone "${zone}".`);
  }
  if (locale !== undefined) checkLocale(locale);
  if (toList(format).length === 0 || toList(format).some((pattern) => typeof pattern !== 'string')) {
    throw new RuleConfigError('option "format" takes a pattern or a list of patterns.');
  }
}
