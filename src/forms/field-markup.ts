import { MARKS } from '../browser/protocol';
import { constraintsOf } from './constraints';
import { Controls } from './controls';
import { encode } from './encoding';
import { fieldDataOf } from './field-data';
import type { FieldSetup, FieldSpec } from './field-setup';
import { escape, merge, tag, tokens } from './html';
import { BOOTSTRAP_CLASSES, override } from './options';

type Part = 'label' | 'input' | 'hint' | 'error';

function templateOf({ form, options }: FieldSetup, { kind, template }: FieldSpec): string {
  if (template !== undefined) return template;
  if (kind === 'hidden') return options.template ?? '{input}{error}';
  if (kind !== 'checkbox') return options.template ?? form.template ?? '{label}{input}{hint}{error}';
  return options.checkboxTemplate ?? options.template ?? form.checkboxTemplate ?? '{input}{label}{hint}{error}';
}

export function renderField(setup: FieldSetup, spec: FieldSpec): string {
  const { form, options, binding, name } = setup;
  const { kind, hint } = spec;
  const classes = override(override(BOOTSTRAP_CLASSES, form.classes), options.classes);
  const template = templateOf(setup, spec);
  const shows = (part: Part) => template.includes(`{${part}}`);
  const id = String(spec.attributes.id ?? setup.id);
  const [error] = setup.errors();
  const isInvalid = error !== undefined;
  const isGroup = kind === 'group' || kind === 'widget';
  const constraints = constraintsOf(binding, options.enableClientValidation ?? form.enableClientValidation);

  // The ids of the parts have two hyphens, which no attribute's id has.
  const [labelId, hintId, errorId] = ['label', 'hint', 'error'].map((part) => `${setup.id}--${part}`);
  const describedBy = tokens(hint && shows('hint') && hintId, shows('error') && errorId);
  const controls = new Controls({ binding, constraints, classes, id, name, describedBy, isInvalid });
  const caption = spec.label?.text || binding.labelOf(binding.attribute, form.locale);
  const hasLabel = spec.label?.text !== false && shows('label');
  const labelling = hasLabel || kind === 'hidden' ? {} : { 'aria-label': caption };
  const labelAttributes = isGroup
    ? { id: labelId, class: tokens(classes.label) }
    : { for: id, class: tokens(kind === 'checkbox' ? classes.checkLabel : classes.label) };
  const parts: Record<Part, string> = {
    label: hasLabel
      ? tag(isGroup ? 'div' : 'label', merge(labelAttributes, spec.label?.attributes), escape(caption))
      : '',
    input: spec.write(controls, isGroup ? spec.attributes : { ...labelling, ...spec.attributes }),
    hint: hint ? tag('div', merge({ id: hintId, class: classes.hint }, hint.attributes), escape(hint.text)) : '',
    error: tag(
      'div',
      { id: errorId, class: tokens(classes.error), 'aria-live': 'polite', [MARKS.error]: true },
      escape(error ?? ''),
    ),
  };

  const container = {
    // The summary links to this id, so it must exist even if the input has another.
    id: id !== setup.id || kind === 'widget' ? setup.id : undefined,
    class: tokens(
      kind !== 'hidden' && classes.field,
      kind === 'checkbox' && classes.check,
      constraints.required && classes.fieldRequired,
      isInvalid && classes.fieldInvalid,
    ),
    ...(isGroup && { role: 'group', ...(hasLabel ? { 'aria-labelledby': labelId } : labelling) }),
    'aria-describedby': kind === 'widget' ? describedBy : undefined,
    [MARKS.field]: kind === 'widget' ? undefined : encode(fieldDataOf(setup, spec, classes, constraints.required)),
  };
  const content = template.replace(/\{(label|input|hint|error)\}/g, (_, part: Part) => parts[part]);
  return tag('div', merge(container, options.attributes), content);
}
