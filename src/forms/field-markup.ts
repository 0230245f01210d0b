import { type FieldData, MARKS, type RowData } from '../browser/protocol';
import { constraintsOf } from './constraints';
import { Controls } from './controls';
import { encode } from './encoding';
import { fieldDataOf } from './field-data';
import type { FieldSetup, FieldSpec } from './field-setup';
import { escape, merge, tag, tokens } from './html';
import { BOOTSTRAP_CLASSES, override } from './options';
import { formText } from './texts';

type Part = 'label' | 'input' | 'hint' | 'error';

function templateOf({ form, options }: FieldSetup, { kind, template }: FieldSpec): string {
  if (template !== undefined) return template;
  if (kind === 'hidden') return options.template ?? '{input}{error}';
  if (kind !== 'checkbox') return options.template ?? form.template ?? '{label}{input}{hint}{error}';
  return options.checkboxTemplate ?? options.template ?? form.checkboxTemplate ?? '{input}{label}{hint}{error}';
}

/** The accessible name that tells this field from those of other rows, unless the caller has named it. */
function rowDataOf({ row, form }: FieldSetup, { kind, attributes }: FieldSpec, caption: string): RowData | undefined {
  const isNamed = attributes['aria-label'] ?? attributes['aria-labelledby'];
  if (!row || isNamed || kind === 'hidden') return undefined;
  return { table: row.table, label: formText('row', form.locale, { attribute: caption, row: '{row}' }) };
}

/** No page can fill a file input, so a good upload is lost when its form comes back refused. */
function lostUploadText({ state, binding, form }: FieldSetup): string | undefined {
  const names = binding.uploadNames;
  return state.isRefused && names.length > 0
    ? formText('chooseAgain', form.locale, { file: names.join(', ') })
    : undefined;
}

export function renderField(setup: FieldSetup, spec: FieldSpec): string {
  const { form, options, binding, name, state, row } = setup;
  const { locale } = form;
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
  const [labelId, noticeId, hintId, errorId] = ['label', 'notice', 'hint', 'error'].map(
    (part) => `${setup.id}--${part}`,
  );
  const notice = kind === 'file' && !isInvalid ? lostUploadText(setup) : undefined;
  const describedBy = tokens(notice && noticeId, hint && shows('hint') && hintId, shows('error') && errorId);
  const canFocus = kind !== 'hidden' && kind !== 'widget' && !spec.attributes.disabled;
  const hasFocus = isInvalid && canFocus && state.claimFocus(id);
  const controls = new Controls({ binding, constraints, classes, id, name, describedBy, isInvalid, hasFocus, locale });
  const caption = spec.label?.text || binding.labelOf(binding.attribute, locale);
  const hasLabel = spec.label?.text !== false && shows('label');
  const rowData = rowDataOf(setup, spec, caption);
  const rowLabel = row && rowData?.label.replace('{row}', String(state.rowNumber(row.table, row.prefix)));
  const labelling = { 'aria-label': rowLabel ?? (hasLabel || kind === 'hidden' ? undefined : caption) };
  const { maxlength } = spec.attributes;
  const attributes = { ...spec.attributes, ...(maxlength === true && { maxlength: constraints.maxlength }) };
  const labelAttributes = isGroup
    ? { id: labelId, class: tokens(classes.label) }
    : { for: id, class: tokens(kind === 'checkbox' ? classes.checkLabel : classes.label) };
  const parts: Record<Part, string> = {
    label: hasLabel
      ? tag(isGroup ? 'div' : 'label', merge(labelAttributes, spec.label?.attributes), escape(caption))
      : '',
    input:
      spec.write(controls, isGroup ? attributes : { ...labelling, ...attributes }) +
      (notice ? tag('div', { id: noticeId, class: tokens(classes.notice), [MARKS.notice]: true }, escape(notice)) : ''),
    hint: hint ? tag('div', merge({ id: hintId, class: classes.hint }, hint.attributes), escape(hint.text)) : '',
    error: tag(
      'div',
      { id: errorId, class: tokens(classes.error), 'aria-live': 'polite', [MARKS.error]: true },
      escape(error ?? ''),
    ),
  };

  const data = (): FieldData => ({
    ...fieldDataOf(setup, spec, classes, constraints.required),
    maxlength: kind === 'plain' && (maxlength === undefined || maxlength === true) ? constraints.maxlength : undefined,
    row: rowData,
  });
  const container = {
    // The summary links to this id, so it must exist even if the input has another.
    id: id !== setup.id || kind === 'widget' ? setup.id : undefined,
    class: tokens(
      kind !== 'hidden' && classes.field,
      kind === 'checkbox' && classes.check,
      constraints.required && classes.fieldRequired,
      isInvalid && classes.fieldInvalid,
    ),
    ...(isGroup && { role: 'group', ...(hasLabel && !rowLabel ? { 'aria-labelledby': labelId } : labelling) }),
    'aria-describedby': kind === 'widget' ? describedBy : undefined,
    [MARKS.field]: kind === 'widget' ? undefined : encode(data()),
  };
  const content = template.replace(/\{(label|input|hint|error)\}/g, (_, part: Part) => parts[part]);
  return tag('div', merge(container, options.attributes), content);
}
