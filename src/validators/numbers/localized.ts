import { toNumber } from '../../core/load/conversion';
import { forgetTyped, isTyped } from '../../core/load/typed-text';
import type { Field } from '../../core/run/field';
import { isNumericText } from '../../core/util/equality';
import { columnOf, isConverted, setConverted } from '../stored-column';
import type { NumberSpelling } from './spelling';

/** The plain numeric text that `text` stands for, or nothing if it is not spelt as it should be. */
export function readLocalized(text: string, spelling: NumberSpelling, field: Field): string | undefined {
  if (!isNumericText(text) || isTyped(field.run.source, field.attribute, text)) return spelling.read(text);
  if (isConverted(text, field)) return text;
  // A program may copy a decimal column's text from one row to another.
  return spelling.read(text) ?? (columnOf(field)?.kind === 'decimal' ? text : undefined);
}

/** What takes the place of `text`: a number, unless that would lose digits or the column holds text. */
export function valueOfLocalized(text: string, plain: string, field: Field): unknown {
  const kind = columnOf(field)?.kind;
  const keepsText = kind === 'text' || (text === plain && (kind === 'decimal' || kind === 'bigint'));
  return keepsText ? plain : toNumber(plain);
}

export function replaceLocalized(field: Field, given: unknown[], value: unknown): void {
  for (const text of given) if (typeof text === 'string') forgetTyped(field.run.source, field.attribute, text);
  setConverted(field, value);
}
