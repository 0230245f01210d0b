const TOKEN = /\\.|\[(?:\\.|[^\\\]])*\]|./gsy;
const matchesHalfAPair = (token: string) => token === '.' || token.startsWith('[^') || /\\[DSW]/.test(token);

/** JSON Schema has no flags, and reads a pattern as the `u` flag does. */
export function patternOf({ source, flags }: RegExp): string | undefined {
  if (/[^dgu]/.test(flags)) return undefined;
  if (flags.includes('u')) return source;
  try {
    new RegExp(source, 'u');
  } catch {
    return undefined;
  }
  // Without the flag an emoji is two characters, which matters wherever characters are counted.
  const tokens = source.match(TOKEN) ?? [];
  const counts = tokens.some((token, at) => matchesHalfAPair(token) && !['*', '+'].includes(tokens[at + 1]!));
  return counts || /\\[pP]\{|\\u(?:\{|[dD][89a-fA-F])|[\ud800-\udfff]/.test(source) ? undefined : source;
}
