import type { Messages } from '../browser/protocol';
import type { Failure } from '../core/rule/context';
import type { Validator } from '../core/validator';
import { type Bag, isDate } from '../core/util/values';
import { findTemplate, wordMessage } from '../messages/wording';
import type { FileValidator } from '../validators/file';
import { asParam } from '../validators/params';
import type { StringValidator } from '../validators/string';

// The server words every way in which a rule can fail, so that a page needs no catalogue and no formatter, and gets the
// work of the application's `translate` hook too. A parameter that only the browser knows stays as `{name}`.

type Failures = (options: Bag, validator: Validator) => (Failure | false)[];

const TYPED = ['value', 'file', 'compareValue'];

/** The wording of each operator, and another for dates. */
const COMPARISONS: Readonly<Record<string, readonly string[]>> = {
  '==': ['equal'],
  '===': ['equal'],
  '!=': ['notEqual'],
  '!==': ['notEqual'],
  '>': ['greater', 'after'],
  '>=': ['greaterOrEqual', 'notBefore'],
  '<': ['less', 'before'],
  '<=': ['lessOrEqual', 'notAfter'],
};

/** The failure that a bound leads to, if the rule has that bound. */
function beyond(kind: string, name: string, bound: unknown): Failure | false {
  const param = typeof bound === 'bigint' ? String(bound) : typeof bound === 'object' ? `{${name}}` : bound;
  return bound !== undefined && { kind, params: { [name]: param } };
}

const plain: Failures = () => [{}];
const ranged: Failures = ({ min, max }) => [{}, beyond('tooSmall', 'min', min), beyond('tooBig', 'max', max)];

const file: Failures = ({ minSize, maxSize, minFiles }, validator) => {
  const { extensions, mimeTypes, maxFiles } = validator as FileValidator;
  return [
    {},
    { kind: 'uploadRequired' },
    beyond('wrongExtension', 'extensions', extensions.join(', ') || undefined),
    beyond('wrongMimeType', 'mimeTypes', mimeTypes.join(', ') || undefined),
    beyond('tooSmall', 'limit', minSize),
    beyond('tooBig', 'limit', maxSize),
    beyond('tooFew', 'limit', minFiles),
    maxFiles < Infinity && beyond('tooMany', 'limit', maxFiles),
  ];
};

/** The built-in rules that the browser has too. */
const FAILURES: Readonly<Record<string, Failures>> = {
  default: () => [],
  trim: () => [],
  email: plain,
  in: plain,
  match: plain,
  url: plain,
  integer: ranged,
  number: ranged,
  date: ranged,
  datetime: ranged,
  time: ranged,
  each: () => [{}, { variant: 'notList' }],
  required: ({ requiredValue = null }) => [
    requiredValue === null ? {} : { variant: 'value', params: { requiredValue: asParam(requiredValue) } },
  ],
  boolean: ({ trueValue = true, falseValue = false }) => [
    { params: { trueValue: String(trueValue), falseValue: String(falseValue) } },
  ],
  string(_options, validator) {
    const { min, max, exact } = (validator as StringValidator).bounds;
    return [{}, beyond('tooShort', 'min', min), beyond('tooLong', 'max', max), beyond('notEqual', 'length', exact)];
  },
  compare({ operator = '==', compareValue, type }) {
    const isSpelt = compareValue !== undefined && !isDate(compareValue);
    const params = isSpelt ? { compareTo: asParam(compareValue) } : undefined;
    const variants = COMPARISONS[operator as string]!;
    const isDated = String(type).startsWith('date') || isDate(compareValue);
    return [{ variant: variants.at(isDated ? -1 : 0), params }];
  },
  ip: ({ ipv4, ipv6, subnet = false, ranges }) => [
    {},
    subnet !== false && { kind: 'wrongCidr' },
    subnet === true && { kind: 'noSubnet' },
    subnet === false && { kind: 'hasSubnet' },
    ipv4 === false && { kind: 'ipv4NotAllowed' },
    ipv6 === false && { kind: 'ipv6NotAllowed' },
    ranges !== undefined && { kind: 'notInRange' },
  ],
  file,
  image: (options, validator) => [
    ...file(options, validator),
    { kind: 'notImage' },
    beyond('underWidth', 'limit', options.minWidth),
    beyond('overWidth', 'limit', options.maxWidth),
    beyond('underHeight', 'limit', options.minHeight),
    beyond('overHeight', 'limit', options.maxHeight),
  ],
};

export function hasBrowserTwin({ alias }: Validator): boolean {
  return Object.hasOwn(FAILURES, alias);
}

export function failuresOf(validator: Validator): Failure[] {
  const failures = hasBrowserTwin(validator) ? FAILURES[validator.alias]! : plain;
  return failures(validator.options, validator).filter((failure) => failure !== false);
}

function requestFor({ alias, options }: Validator, { kind, variant }: Failure, locale: string | undefined) {
  const template = (options as Bag)[kind ?? 'message'] as string | undefined;
  return { code: kind === undefined ? alias : `${alias}.${kind}`, variant, template, locale };
}

/** A page can put a value into a message, but it can neither format it nor choose a wording by it. */
export function isWordable(validator: Validator, locale: string | undefined): boolean {
  const late = [...TYPED, ...['min', 'max'].filter((name) => typeof (validator.options as Bag)[name] === 'object')];
  if (typeof (validator.options as Bag).compareValue === 'object') late.push('compareTo');
  const formats = new RegExp(`\\{\\s*(?:${late.join('|')})\\s*,`);
  return failuresOf(validator).every(
    (failure) => !formats.test(findTemplate(requestFor(validator, failure, locale)).text),
  );
}

/** `known` holds the label as `attribute`, and whatever else depends on the model. */
export function messagesOf(validator: Validator, known: Bag, locale: string | undefined): Messages {
  const late = Object.fromEntries([...TYPED, 'compareTo'].map((name) => [name, `{${name}}`]));
  const entries = failuresOf(validator).map((failure) => {
    const request = requestFor(validator, failure, locale);
    const values = { ...late, ...validator.options.params, ...failure.params, ...known, value: late.value };
    const key = failure.variant === undefined ? request.code : `${request.code}:${failure.variant}`;
    return [key, wordMessage({ ...request, values })] as const;
  });
  return Object.fromEntries(entries);
}
