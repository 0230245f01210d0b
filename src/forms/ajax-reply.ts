import { SPARE_CAPTCHAS } from '../captcha/captcha';
import { keyOf } from '../core/rule/issues';
import { validateMultiple } from '../core/validate';
import type { CallOptions } from '../core/run/session';
import { isList, remember } from '../core/util/values';
import { inputName } from './naming';
import { formNameOf, type ModelOptions, type Models, nameModels } from './rows';

/** Messages by the name of the input, as in `{ 'User[email]': ['…'] }`. */
export type AjaxReply = Record<string, string[]>;

export interface AjaxOptions extends CallOptions, ModelOptions {}

export async function ajaxReplyFor(
  models: Models,
  attributes: readonly string[] | undefined,
  { formName, ...options }: AjaxOptions,
): Promise<AjaxReply> {
  const naming = { formName, target: options.target };
  const named = nameModels(models, naming);
  const callOptions = { ...options, attributes, [SPARE_CAPTCHAS]: true };
  const { issues } = await validateMultiple(
    named.map(({ model }) => model),
    callOptions,
  );
  // A list of one may be a table with one row or just the form's only model, so it answers to both names.
  const isLone = isList(models) && models.length === 1 && named[0]?.model === models[0];
  const reply = new Map<string, string[]>();
  for (const { path, message } of issues) {
    const [index, ...keys] = path;
    const { model, prefix } = named[index as number]!;
    for (const start of isLone ? [prefix, formNameOf(model, naming)] : [prefix]) {
      remember(reply, inputName(start, keys) || keyOf([]), () => []).push(message);
    }
  }
  return Object.fromEntries(reply);
}
