/** A row's index, or the placeholder of a row that the page will copy. */
export const ROW_KEY = /^(?:\d+|__\w+__)$/;

/** The keys of `tasks[0]title`, `tasks[0][title]` or `tasks.0.title`. */
function keysOf(text: string): string[] {
  return text.split(/[[\].]/).filter(Boolean);
}

/** `User[address][city]`, or without a form name `address[city]`. */
export function inputName(formName: string, keys: readonly (string | number)[]): string {
  const [first = '', ...rest] = formName === '' ? keys : [formName, ...keys];
  return `${first}${rest.map((key) => `[${key}]`).join('')}`;
}

export function inputId(formId: string, name: string): string {
  return [formId, ...keysOf(name)].join('-').replace(/\s/g, '_');
}

/** Splits `[0]title` into the row `['0']` and the keys `['title']`. */
export function parseAttribute(attribute: string): { row: string[]; keys: string[] } {
  const [prefix = ''] = /^(?:\[[^[\]]+\])*/.exec(attribute) ?? [];
  const keys = keysOf(attribute.slice(prefix.length));
  if (keys.length === 0) throw new TypeError(`"${attribute}" names no attribute. Write "title" or "[0]title".`);
  return { row: keysOf(prefix), keys };
}

export interface RowName {
  /** What all rows of the table share, as `Order[lines]`. */
  readonly table: string;
  /** What the names of this row's inputs begin with, as `Order[lines][0]`. */
  readonly prefix: string;
}

/** The row of the model that `keys` lead to, if it is one. `row` is what `parseAttribute()` gives. */
export function rowNameOf(formName: string, row: readonly string[], keys: readonly string[]): RowName | undefined {
  const names = keys.filter((key) => !ROW_KEY.test(key));
  if (row.length === 0 && names.length === keys.length) return undefined;
  return { table: inputName(formName, names), prefix: inputName(formName, [...row, ...keys]) };
}
