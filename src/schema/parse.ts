import { instantiate } from '../core/load/children';
import { isFormEntries } from '../core/load/form-data';
import { loadInto, type LoadOptions } from '../core/load/load';
import { RequestType } from '../core/load/request-type';
import { typeOf } from '../core/plan/model-type';
import { setScenario } from '../core/record/scenarios';
import type { RuleTarget } from '../core/rule/declarations';
import { RuleConfigError, ValidationError } from '../core/rule/errors';
import type { Issue } from '../core/rule/issues';
import type { CallOptions } from '../core/run/session';
import { andThen, isPromise, type MaybeAsync } from '../core/util/maybe-async';
import { type Bag, isObject } from '../core/util/values';
import { validateAs, validateNonModel } from '../core/validate';
import { assertPatchable, keepOnlySent, validatePatch } from './patch';

export type StandardResult<Output> =
  { readonly value: Output; readonly issues?: undefined } | { readonly issues: readonly Issue[] };

export interface ParseOptions extends CallOptions, LoadOptions {
  partial?: boolean;
}

type Parsed = MaybeAsync<StandardResult<object>>;

function isRecord(value: unknown): boolean {
  if (isObject(value) && value.constructor === Object) return true;
  return Object.prototype.toString.call(value) === '[object Object]' || isFormEntries(value);
}

function resultOf(issues: readonly Issue[], value: object): StandardResult<object> {
  return issues.length > 0 ? { issues } : { value };
}

function refusalOf(error: unknown): StandardResult<object> {
  if (error instanceof ValidationError) return { issues: error.issues };
  throw error;
}

function parseRequest(type: RequestType, input: unknown, options: ParseOptions, isQuery: boolean): Parsed {
  const request = instantiate(type.requestClass) as Bag;
  try {
    const { assignments } = loadInto(request, input, options, isQuery);
    if (type.spec.partial) keepOnlySent(request, type, assignments);
  } catch (error) {
    return refusalOf(error);
  }
  return andThen(validateAs(request, type, options, false), ({ issues }) => {
    // A field of the class that was not sent would wipe a stored value in Object.assign().
    for (const key of Object.keys(request)) if (request[key] === undefined) delete request[key];
    return resultOf(issues, request);
  });
}

/** Loads `input` into a new model, request or patch, and validates that. */
export function parse(target: RuleTarget, input: unknown, options: ParseOptions, isQuery = false): Parsed {
  const type = typeOf(target);
  const spec = type instanceof RequestType ? type.spec : undefined;
  if (spec && options.partial && !spec.partial) {
    throw new RuleConfigError('a request class takes "partial" from createDto().', { className: type.name });
  }
  if (options.partial || spec?.partial) assertPatchable(type, options.scenario);
  if (!isRecord(input)) return { issues: validateNonModel(options).issues };
  if (type instanceof RequestType) return parseRequest(type, input, options, isQuery);
  const model = instantiate(target);
  if (options.scenario !== undefined) setScenario(model, options.scenario);
  try {
    if (options.partial) {
      return andThen(validatePatch(model, type, input, options), ({ issues, value }) => resultOf(issues, value));
    }
    loadInto(model, input, options, isQuery);
  } catch (error) {
    return refusalOf(error);
  }
  const result = validateAs(model, type, options, false);
  return isPromise(result) ? result.then(({ issues }) => resultOf(issues, model)) : resultOf(result.issues, model);
}
