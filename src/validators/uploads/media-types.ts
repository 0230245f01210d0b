import { RuleConfigError } from '../../core/rule/errors';
import { platform } from '../platform';
import { FILE_TYPES, type TypeName } from './file-types';

const TYPE_NAMES = Object.keys(FILE_TYPES) as TypeName[];
const LISTED = new Set(Object.values(FILE_TYPES).flatMap(({ mimeTypes, aliases }) => [...mimeTypes, ...aliases]));

/** For a media type that is not in the table, its name may still tell what the content is written in. */
const FAMILIES: readonly (readonly [name: RegExp, mimeType: string])[] = [
  [/\+xml$/, 'application/xml'],
  [/\+json$|^application\/(?:x-)?(?:ndjson|jsonl)$/, 'application/json'],
  [/\+zip$/, 'application/zip'],
  [/^text\/|^message\/rfc822$/, 'text/plain'],
  [/^application\/(?:x-)?(?:javascript|mbox|pem-file|sh|sql|subrip|tex|toml|yaml)$/, 'text/plain'],
];

function matchesMask(mimeType: string, mask: string): boolean {
  const [start = '', end = ''] = mask.split('*');
  return mimeType.startsWith(start) && (mask === '*/*' || mimeType.endsWith(end));
}

/** The types of content that an entry of `mimeTypes` accepts, such as `image/png` or `image/*`. There may be none. */
function typesMatching(entry: string): TypeName[] {
  if (entry.includes('*')) {
    return TYPE_NAMES.filter((type) => FILE_TYPES[type].mimeTypes.some((mimeType) => matchesMask(mimeType, entry)));
  }
  const name = LISTED.has(entry) ? entry : FAMILIES.find(([pattern]) => pattern.test(entry))?.[1];
  return TYPE_NAMES.filter((type) => [...FILE_TYPES[type].mimeTypes, ...FILE_TYPES[type].aliases].includes(name!));
}

/** The types of content that the option `mimeTypes` accepts. An entry that can match nothing is pointed out. */
export function acceptedTypes(entries: readonly string[]): ReadonlySet<TypeName> {
  const accepted = new Set(entries.flatMap(typesMatching));
  const unknown = entries.filter((entry) => typesMatching(entry).length === 0);
  if (unknown.length === 0) return accepted;
  const reason = `option "mimeTypes" names what cannot be told from a file's content: ${unknown.join(', ')}. Use "extensions" for such files.`;
  if (accepted.size === 0) throw new RuleConfigError(reason);
  // The rule still serves its other types.
  platform.warn?.(`typeorm-rules: ${reason}`);
  return accepted;
}
