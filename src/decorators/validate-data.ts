import { Declaration } from '../core/rule/declarations';
import type { ValidationResult } from '../core/rule/issues';
import { ModelType } from '../core/plan/model-type';
import type { AnyModel } from '../core/rule/options';
import { validateAs, type ValidateOptions, validateNonModel } from '../core/validate';
import { isList, isObject } from '../core/util/values';
import { addDefinitions, type DefineOptions } from './define-rules';
import type { RuleList } from './rule-list';

export interface DataOptions<Data = AnyModel>
  extends Omit<ValidateOptions, 'target'>, Pick<DefineOptions<Data>, 'scenarios' | 'labels'> {}

const NAME = 'Data';

/**
 * Validates a plain object by ad hoc rules. Filters write to `data`, or to a copy if it is frozen. Anything but an
 * object, a list included, gives one issue.
 *
 * @example
 * const { valid, errors } = await validateData(request.query, [['page', 'integer', { min: 1 }]]);
 */
export async function validateData<Data extends object = AnyModel>(
  data: unknown,
  rules: RuleList<NoInfer<Data>>,
  options: DataOptions<NoInfer<Data>> = {},
): Promise<ValidationResult> {
  const declaration = new Declaration();
  addDefinitions(declaration, NAME, rules, { scenarios: options.scenarios, labels: options.labels });
  const type = new ModelType(NAME, [declaration]);
  if (!isObject(data) || isList(data)) return validateNonModel(options);
  return validateAs(Object.isFrozen(data) ? thaw(data) : data, type, options, false);
}

function thaw(data: object): object {
  return Object.setPrototypeOf({ ...data }, Object.getPrototypeOf(data) as object | null) as object;
}
