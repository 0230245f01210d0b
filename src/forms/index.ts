export type { ActiveField } from './active-field';
export { ActiveForm, type FieldName } from './active-form';
export type { AjaxOptions, AjaxReply } from './ajax-reply';
export type { Choices } from './choices';
export type { CaptchaInputOptions, CheckboxOptions, DropDownOptions } from './controls';
export type { HtmlAttributes } from './html';
export type { ActiveFormOptions, FieldOptions, FormClasses, SummaryOptions } from './options';
export type { Models } from './rows';
