import type { Binding } from './binding';
import type { Controls } from './controls';
import type { FormState } from './form-state';
import type { HtmlAttributes } from './html';
import type { RowName } from './naming';
import type { ActiveFormOptions, FieldOptions } from './options';

/** What a form tells a field. */
export interface FieldSetup {
  readonly form: ActiveFormOptions;
  readonly state: FormState;
  readonly options: FieldOptions;
  readonly binding: Binding;
  readonly name: string;
  readonly id: string;
  readonly row: RowName | undefined;
  /** The messages that the field shows the first of. */
  errors(): readonly string[];
  carryFiles(): void;
}

/** What the methods of `ActiveField` have chosen. */
export interface FieldSpec {
  readonly kind: 'plain' | 'hidden' | 'checkbox' | 'group' | 'file' | 'captcha' | 'widget';
  readonly attributes: HtmlAttributes;
  readonly write: (controls: Controls, attributes: HtmlAttributes) => string;
  readonly label?: { readonly text: string | false; readonly attributes: HtmlAttributes };
  readonly hint?: { readonly text: string; readonly attributes: HtmlAttributes };
  readonly template?: string;
}
