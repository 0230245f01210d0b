export type { JsonSchema, JsonSchemaContext } from '../core/rule/json-schema';
export type { RuleAliases, RuleFunction, ValidatorSpec } from './aliases';
export type { DateOptions } from './dates/options';
export type { DnsResolver } from './network/dns';

// The table of rules. A class that is exported here is registered under its alias, by built-ins.ts.
export { type BooleanOptions, BooleanValidator } from './boolean';
export { type CompareOptions, CompareValidator } from './compare';
export { DateTimeValidator, DateValidator, TimeValidator } from './date';
export { type DefaultOptions, DefaultValidator } from './default';
export { type EachOptions, EachValidator } from './each';
export { type EmailOptions, EmailValidator } from './email';
export { type FileOptions, FileValidator } from './file';
export { type FilterOptions, FilterValidator } from './filter';
export { type ImageOptions, ImageValidator } from './image';
export { ImmutableValidator } from './immutable';
export { type InOptions, InValidator } from './in';
export { IntegerValidator } from './integer';
export { type IpOptions, IpValidator } from './ip';
export { type MatchOptions, MatchValidator } from './match';
export { type NestedOptions, NestedValidator } from './nested';
export { type NumberOptions, NumberValidator } from './number';
export { type RequiredOptions, RequiredValidator } from './required';
export { SafeValidator, UnsafeValidator } from './safe';
export { type StringOptions, StringValidator } from './string';
export { type TransitionOptions, TransitionValidator } from './transition';
export { type TrimOptions, TrimValidator } from './trim';
export { type UrlOptions, UrlValidator } from './url';
export { VersionValidator } from './version';
