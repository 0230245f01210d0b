import { addBuiltIns } from '../core/rule/aliases';
import type { Verdict } from '../core/rule/context';
import type { AnyModel, MethodName, RuleOptions } from '../core/rule/options';
import type { ValidatorClass } from '../core/validator';
import { type BooleanOptions, BooleanValidator } from './boolean';
import { type CompareOptions, CompareValidator } from './compare';
import { CustomValidator } from './custom';
import { DateTimeValidator, DateValidator, TimeValidator } from './date';
import type { DateOptions } from './dates/options';
import { type DefaultOptions, DefaultValidator } from './default';
import { type EachOptions, EachValidator } from './each';
import { type EmailOptions, EmailValidator } from './email';
import { type FileOptions, FileValidator } from './file';
import { type FilterOptions, FilterValidator } from './filter';
import { type ImageOptions, ImageValidator } from './image';
import { type InOptions, InValidator } from './in';
import type { InlineFunction } from './inline';
import { IntegerValidator } from './integer';
import { type IpOptions, IpValidator } from './ip';
import { type MatchOptions, MatchValidator } from './match';
import { type NestedOptions, NestedValidator } from './nested';
import { type NumberOptions, NumberValidator } from './number';
import { type RequiredOptions, RequiredValidator } from './required';
import { SafeValidator, UnsafeValidator } from './safe';
import { type StringOptions, StringValidator } from './string';
import { type TrimOptions, TrimValidator } from './trim';
import { type UrlOptions, UrlValidator } from './url';

/** The options of each alias. Extend it by declaration merging to give a registered validator its types. */
export interface RuleAliases<Model> {
  /** The value is not missing or blank. */
  required: RequiredOptions<Model>;
  /** Text of a given length. */
  string: StringOptions<Model>;
  /** A whole number. */
  integer: NumberOptions<Model>;
  /** A number. */
  number: NumberOptions<Model>;
  /** The same as `number`. */
  double: NumberOptions<Model>;
  /** One of two values. */
  boolean: BooleanOptions<Model>;
  /** One of a list of values. */
  in: InOptions<Model>;
  /** Text that matches a pattern. */
  match: MatchOptions<Model>;
  /** An email address. */
  email: EmailOptions<Model>;
  /** An absolute URL. */
  url: UrlOptions<Model>;
  /** An IP address or a subnet. */
  ip: IpOptions<Model>;
  /** A day of the calendar. */
  date: DateOptions<Model>;
  /** A date with a time. */
  datetime: DateOptions<Model>;
  /** A time of day. */
  time: DateOptions<Model>;
  /** One upload or several. */
  file: FileOptions<Model>;
  /** An upload that is a whole image. */
  image: ImageOptions<Model>;
  /** Compares with another attribute or a value. */
  compare: CompareOptions<Model>;
  /** Applies a rule to every item of a list. */
  each: EachOptions<Model>;
  /** Validates a related model, an embedded object or a list of them. */
  nested: NestedOptions<Model>;
  /** Fills an empty attribute. */
  default: DefaultOptions<Model>;
  /** Strips both ends of a text. */
  trim: TrimOptions<Model>;
  /** Replaces the value with what a function makes of it. */
  filter: FilterOptions<Model>;
  /** Opens the attribute to mass assignment. */
  safe: RuleOptions<Model>;
  /** Bars the attribute from mass assignment. */
  unsafe: RuleOptions<Model>;
}

addBuiltIns({
  required: RequiredValidator,
  string: StringValidator,
  integer: IntegerValidator,
  number: NumberValidator,
  double: NumberValidator,
  boolean: BooleanValidator,
  in: InValidator,
  match: MatchValidator,
  email: EmailValidator,
  url: UrlValidator,
  ip: IpValidator,
  date: DateValidator,
  datetime: DateTimeValidator,
  time: TimeValidator,
  file: FileValidator,
  image: ImageValidator,
  compare: CompareValidator,
  each: EachValidator,
  nested: NestedValidator,
  default: DefaultValidator,
  trim: TrimValidator,
  filter: FilterValidator,
  safe: SafeValidator,
  unsafe: UnsafeValidator,
  custom: CustomValidator,
});

export type Alias = keyof RuleAliases<unknown>;

/** The options as a parameter list, in which they may be left out unless one of them is required. */
export type OptionsParameter<Options> = Record<never, never> extends Options ? [options?: Options] : [options: Options];

/** A rule written as a function. */
export type RuleFunction<Model = AnyModel> = InlineFunction<Model, Verdict>;

/** A validator with its options: `['string', { max: 3 }]`. */
export type ValidatorSpec<Model = AnyModel> =
  | { [Name in Alias]: readonly [Name, ...OptionsParameter<RuleAliases<Model>[Name]>] }[Alias]
  | readonly [RuleFunction<Model> | MethodName<Model>, RuleOptions<Model>?]
  | readonly [ValidatorClass, (RuleOptions<Model> & Record<string, unknown>)?];
