const FENCED = /^( *)(`{3,})(\w*).*\n([\s\S]*?)^\1\2 *$/gm;

/** The fenced blocks of a page. One whose first line is a comment with a file's name, as in `// user.ts`, is that file. */
export function blocksIn(text) {
  return [...text.matchAll(FENCED)].map(({ 3: language, 4: code, index }) => ({
    language,
    code,
    file: /^\/\/ ([\w-]+\.\w+)\n/.exec(code)?.[1],
    line: text.slice(0, index).split('\n').length + 1,
  }));
}

/** A page without its fenced blocks. */
export function proseOf(text) {
  return text.replace(FENCED, '');
}
