import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { proseOf } from './markdown.mjs';

const read = (page) => proseOf(readFileSync(page, 'utf8'));

/** The anchors that GitHub gives a page's headings. */
function anchorsOf(page) {
  return [...read(page).matchAll(/^#+ (.*)$/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replaceAll(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );
}

/** A complaint for each link of the page to a file or a heading that is not there. */
export function brokenLinksOf(page) {
  const links = read(page)
    .replaceAll(/`[^`\n]*`/g, '')
    .matchAll(/\]\((?!\w+:)([^)#\s]*)(?:#([^)\s]*))?\)/g);
  return [...links].flatMap(([link, path, anchor]) => {
    const target = path ? join(dirname(page), path) : page;
    const isThere = existsSync(target) && (!anchor || !target.endsWith('.md') || anchorsOf(target).includes(anchor));
    return isThere ? [] : [`${page}: the link ${link.slice(2, -1)} leads nowhere.`];
  });
}
