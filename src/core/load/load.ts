import { assertModel, isNewRecord, typeOfModel } from '../record/classify';
import type { Path } from '../rule/issues';
import type { Limits } from '../util/limits';
import type { ScenarioOptions } from '../record/scenarios';
import { peekState } from '../record/state';
import { isList, isObject } from '../util/values';
import { Bounds } from './bounds';
import { attributeAccessOf } from './access';
import { readInput } from './input';
import { Loader } from './loader';
import type { Holder } from './property-input';
import { assertUnknownKeys, changesStoredRecord } from './request-spec';
import { RequestType } from './request-type';

export interface LoadOptions extends ScenarioOptions, Limits {
  /** The key under which the model's input lies. Default: the class name. `''` reads the top level alone. */
  formName?: string;
  /** The language of the error for input that is refused. */
  locale?: string;
  /** `'refuse'` makes each key that is not safe an issue with the code `load.unknown`. Default: `'ignore'`. */
  unknown?: 'ignore' | 'refuse';
}

const TOP: Path = [];

/** The model at the top of the input. */
export function holderOf(model: object, options: ScenarioOptions, path = TOP, excuses?: Holder['excuses']): Holder {
  assertModel(model);
  const state = peekState(model);
  const type = typeOfModel(model, options.target, state);
  const isNew = type instanceof RequestType ? !changesStoredRecord(type.spec) : isNewRecord(model, type, state);
  const attributes = attributeAccessOf(type.plan(options.scenario ?? state?.scenario, isNew));
  return { model, type, attributes, path, depth: 0, isNew, takesKey: isNew, backLink: undefined, excuses };
}

/** `load()`, which also tells what it assigned. In a query string, a list of one looks like a single value. */
export function loadInto(model: object, data: unknown, options: LoadOptions, isQuery = false) {
  assertUnknownKeys(options.unknown);
  const holder = holderOf(model, options);
  const spec = holder.type instanceof RequestType ? holder.type.spec : undefined;
  const bounds = new Bounds(holder.type.name, options, spec);
  const { form, top, isFlat } = readInput(data, options.formName ?? holder.type.name, bounds.maxDepth);
  const isForm = isObject(form) && !isList(form);
  const hasForm = isForm && Object.keys(form).length > 0;
  const loader = new Loader(bounds, isFlat || isQuery, hasForm, options.unknown ?? spec?.unknown);
  // Beside a form lie a CSRF token, the submit button and other forms.
  const isNamed = isForm
    ? loader.fill({ ...holder, excuses: (key) => !Object.hasOwn(form, key) }, { ...form, ...top })
    : loader.fill(holder, top);
  loader.commit();
  return { isLoaded: hasForm || isNamed, assignments: loader.assignments };
}

/**
 * Assigns the safe attributes from a plain object, `FormData` or `URLSearchParams`, and returns whether `data` held
 * anything for the model. Input past a limit, or with a key that `unknown` refuses, throws a `ValidationError`, and
 * then nothing is assigned.
 *
 * @example
 * load(task, { ...request.body, ownerId: session.userId });
 */
export function load(model: object, data: unknown, options: LoadOptions = {}): boolean {
  return loadInto(model, data, options).isLoaded;
}
