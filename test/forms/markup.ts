const ENTITIES = { amp: '&', lt: '<', gt: '>', quot: '"', '#39': "'" };
const unescape = (text) => text.replace(/&(amp|lt|gt|quot|#39);/g, (_, name) => ENTITIES[name]);

/** The opening tags of one kind, as their attributes and the `text` that follows. It reads what ActiveForm writes. */
export function tagsIn(markup: unknown, name: string): any[] {
  return [...String(markup).matchAll(new RegExp(`<${name}\\b([^>]*)>([^<]*)`, 'g'))].map(([, attributes, text]) => {
    const pairs = [...attributes!.matchAll(/([^\s=]+)(?:="([^"]*)")?/g)];
    const entries = pairs.map(([, key, value]) => [key, value === undefined ? true : unescape(value)]);
    return { ...Object.fromEntries(entries), text: unescape(text) };
  });
}

export function inputIn(markup: unknown) {
  return tagsIn(markup, 'input').at(-1);
}

export function errorIn(markup: unknown): string {
  return tagsIn(markup, 'div').find((div) => div['data-rules-error']).text;
}

/** What the browser is told about a field. */
export function dataIn(markup: unknown) {
  return JSON.parse(tagsIn(markup, 'div')[0]['data-rules-field']);
}

export function aliasesIn(markup: unknown): string[] {
  return (dataIn(markup).rules ?? []).map(({ alias }) => alias);
}
