import { markShipped } from '../messages/causes';
import type { Catalogue } from '../messages/options';

/** Each text is copied to the keys that result from replacing the pattern: `number.tooBig` to `integer.tooBig`. */
const SHARED: readonly (readonly [pattern: RegExp, ...replacements: string[]])[] = [
  [/^custom$/, 'each', 'schema', 'unique:malformed', 'exist:malformed'],
  [/^in$/, 'compare'],
  [/^each:notList$/, 'list'],
  [/^number\.(?!tooPrecise)/, 'integer.'],
  [/^date\./, 'datetime.', 'time.'],
  [/^date:/, 'datetime:', 'time:'],
  [/^file/, 'image'],
  [/^nested\./, 'load.'],
];

/** Lets a translation word once what several rules say alike. Its own entries win. */
export function withSharedWordings(translation: Readonly<Record<string, string>>): Catalogue {
  const copies = Object.entries(translation).flatMap(([key, text]) =>
    SHARED.filter(([pattern]) => pattern.test(key)).flatMap(([pattern, ...replacements]) =>
      replacements.map((replacement) => [key.replace(pattern, replacement), text] as const),
    ),
  );
  return markShipped({ ...Object.fromEntries(copies), ...translation });
}
