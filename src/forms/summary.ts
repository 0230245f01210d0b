import { MARKS } from '../browser/protocol';
import type { Issue } from '../core/rule/issues';
import { issuesOf } from '../core/model';
import { Binding } from './binding';
import type { FormState } from './form-state';
import { escape, merge, tag, tokens } from './html';
import { inputId, inputName } from './naming';
import { type ActiveFormOptions, BOOTSTRAP_CLASSES, override, type SummaryOptions } from './options';
import { type Models, nameModels } from './rows';

/** The keys of the field that shows an issue. That of a list also shows the issues of its items. */
function fieldKeysOf({ path }: Issue, model: object, options: SummaryOptions): string[] | undefined {
  const keys = path.slice(0, path.findLastIndex((key) => typeof key === 'string') + 1).map(String);
  if (keys.length === 0) return undefined;
  const binding = Binding.of(model, keys, options);
  // A model has fields for its attributes and none of its own.
  return binding.plan.safe.includes(binding.attribute) && !binding.holdsModels ? keys : undefined;
}

export function renderSummary(
  form: ActiveFormOptions,
  state: FormState,
  models: Models,
  options: SummaryOptions,
): string {
  const classes = override(BOOTSTRAP_CLASSES, form.classes);
  const items = new Map<string, string>();
  let hasLinks = false;
  for (const { model, prefix } of nameModels(models, options)) {
    for (const issue of issuesOf(model)) {
      const keys = fieldKeysOf(issue, model, options);
      const href = keys && `#${inputId(form.id, inputName(prefix, keys))}`;
      hasLinks ||= href !== undefined;
      const text = escape(issue.message);
      const item = tag('li', {}, href ? tag('a', { href, class: classes.summaryLink }, text) : text);
      // As a field does, the summary shows only the first error of each.
      if (!items.has(href ?? item)) items.set(href ?? item, item);
    }
  }
  state.isRefused ||= items.size > 0;
  const header = options.header === undefined ? '' : tag('p', {}, escape(options.header));
  const attributes = {
    class: tokens(classes.summary),
    role: 'alert',
    hidden: items.size === 0,
    // It takes the focus where no field can.
    tabindex: -1,
    autofocus: items.size > 0 && !hasLinks && state.claimFocus(form.id),
    [MARKS.summary]: classes.summaryLink,
  };
  const list = tag('ul', { class: tokens(classes.summaryList) }, [...items.values()].join(''));
  return tag('div', merge(attributes, options.attributes), header + list);
}
