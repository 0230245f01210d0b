import { accessSync, constants } from 'node:fs';
import type { Server } from 'node:http';
import { delimiter, join } from 'node:path';
import { type Browser, type BrowserContext, chromium, type Page } from 'playwright-core';

const NAMES = ['chromium', 'chromium-browser'];
const QUIET = ['--disable-background-networking', '--disable-component-update', '--disable-sync', '--disable-quic'];

function isExecutable(file) {
  try {
    accessSync(file, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

const executablePath =
  process.env.CHROMIUM_PATH ??
  (process.env.PATH ?? '')
    .split(delimiter)
    .flatMap((folder) => NAMES.map((name) => join(folder, name)))
    .find(isExecutable);

export type OpenPage = (options?: { javaScriptEnabled?: boolean }) => Promise<Page>;

/** A suite that drives real Chromium. A script error or a breach of the content security policy fails its test. */
export function describeInChromium(title: string, suite: (openPage: OpenPage) => void) {
  if (!executablePath) {
    const notice = `No Chromium on PATH or in CHROMIUM_PATH, so "${title}" cannot run.`;
    if (process.env.REQUIRE_ALL_SUITES) throw new Error(notice);
    process.stderr.write(`\nSKIPPED: ${notice}\n`);
  }
  (executablePath ? describe : describe.skip)(title, () => {
    let browser: Browser;
    const contexts: BrowserContext[] = [];
    const faults: string[] = [];
    beforeAll(async () => void (browser = await chromium.launch({ executablePath, args: QUIET })));
    afterEach(async () => {
      for (const context of contexts.splice(0)) await context.close();
      expect(faults.splice(0)).toEqual([]);
    });
    afterAll(() => browser?.close());

    suite(async (options) => {
      const context = await browser.newContext(options);
      contexts.push(context);
      context.setDefaultTimeout(15_000);
      const page = await context.newPage();
      page.on('pageerror', (error) => faults.push(error.message));
      page.on('console', (message) => /Content Security Policy/.test(message.text()) && faults.push(message.text()));
      return page;
    });
  });
}

/** Starts an Express application on a free port of the loopback interface. */
export async function listen(app) {
  const server = await new Promise<Server>((resolve) => {
    const started = app.listen(0, '127.0.0.1', () => resolve(started));
  });
  const close = () => {
    server.closeAllConnections();
    return new Promise((resolve) => server.close(resolve));
  };
  return { origin: `http://127.0.0.1:${(server.address() as any).port}`, close };
}

/** Retries the assertions in `check` until they hold, and fails with the last of them if they never do. */
export async function eventually(check: () => unknown) {
  const deadline = Date.now() + 15_000;
  for (;;) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await new Promise((resolve) => setTimeout(resolve, 20));
    }
  }
}
