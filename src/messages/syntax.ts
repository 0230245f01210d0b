/** A parsed template: literal text and placeholders, in order. */
export type Template = readonly (string | Placeholder)[];

export type Placeholder = { readonly name: string } & (
  | { readonly type?: undefined }
  | { readonly type: 'fileSize' }
  | {
      readonly type: 'number';
      readonly options?: Intl.NumberFormatOptions;
      readonly scale?: number;
      readonly offset?: number;
    }
  | { readonly type: 'date'; readonly options: Intl.DateTimeFormatOptions }
  | { readonly type: 'select'; readonly cases: Cases }
  | { readonly type: Intl.PluralRuleType; readonly cases: Cases; readonly offset?: number }
);

/** The branches of a `plural` or `select`, by keyword. */
export type Cases = Readonly<Record<string, Template>>;
