/** `true` writes the name alone; `false`, null and undefined leave the attribute out. */
export type HtmlAttributes = Readonly<Record<string, string | number | boolean | null | undefined>>;

const ENTITIES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  "'": '&#39;',
};
const ATTRIBUTE_NAME = /^[a-z_:@][\w:.@-]*$/i;
// Their values are the words "true" and "false".
const SPELT_OUT = /^(?:aria-|spellcheck$|draggable$|contenteditable$)/;

export function escape(text: string): string {
  return String(text).replace(/[&<>"']/g, (character) => ENTITIES[character]!);
}

function attribute(name: string, value: HtmlAttributes[string]): string {
  if (!ATTRIBUTE_NAME.test(name)) throw new TypeError(`"${name}" cannot be the name of an HTML attribute.`);
  if (value === undefined || value === null) return '';
  if (typeof value === 'boolean' && !SPELT_OUT.test(name)) return value ? ` ${name}` : '';
  return ` ${name}="${escape(String(value))}"`;
}

export function openTag(name: string, attributes: HtmlAttributes): string {
  const written = Object.entries(attributes).map(([key, value]) => attribute(key, value));
  return `<${name}${written.join('')}>`;
}

/** `content` is markup, so text must be escaped first. */
export function tag(name: string, attributes: HtmlAttributes, content: string): string {
  return `${openTag(name, attributes)}${content}</${name}>`;
}

/** Joins class names or ids. */
export function tokens(...names: HtmlAttributes[string][]): string | undefined {
  return names.filter(Boolean).join(' ') || undefined;
}

/** The caller's attributes win over ours, except that classes and descriptions add up. */
export function merge(ours: HtmlAttributes, theirs: HtmlAttributes = {}): HtmlAttributes {
  const given = Object.entries(theirs).filter(([, value]) => value !== undefined);
  const joined = ['class', 'aria-describedby'].map((name) => [name, tokens(ours[name], theirs[name])] as const);
  return { ...ours, ...Object.fromEntries([...given, ...joined]) };
}
