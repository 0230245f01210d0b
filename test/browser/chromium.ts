import { accessSync, constants } from 'node:fs';
import type { Server } from 'node:http';
import { delimiter, join } from 'node:path';
import type { Browser, Page } from 'playwright-core';
import { Windows } from './windows';

const NAMES = ['chromium', 'chromium-browser'];
const QUIET = ['--disable-background-networking', '--disable-component-update', '--disable-sync', '--disable-quic'];
const LOOPBACK_ONLY = '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost';

// A window's address bar and its spare renderers would cost more than the test that opens it.
const COSTLY_FEATURES = [
  'WebUIOmniboxPopup',
  'WebUIOmniboxAimPopup',
  'WebUIOmniboxFullPopup',
  'SpareRendererForSitePerProcess',
  'RenderDocument',
];
// Chromium reads only the last --disable-features, so ours has to repeat what Playwright relies on.
const OFF_IN_PLAYWRIGHT = [
  'AimEnabled',
  'AvoidCorsURLLoaderRestartOnRedirect',
  'AvoidUnnecessaryBeforeUnloadCheckSync',
  'DestroyProfileOnBrowserClose',
  'HttpsFirstBalancedModeAutoEnable',
  'HttpsUpgrades',
  'LensOverlay',
  'MediaRouter',
  'NetworkTimeServiceQuerying',
  'OptimizationHints',
  'PaintHolding',
  'PreconnectToSearch',
  'SuppressFullscreenFromUnfocusedView',
  'ThirdPartyStoragePartitioning',
];
const args = [
  ...QUIET,
  LOOPBACK_ONLY,
  '--disable-gpu',
  `--disable-features=${[...COSTLY_FEATURES, ...OFF_IN_PLAYWRIGHT].join()}`,
];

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
    const windows = new Windows(() => browser);
    beforeAll(async () => {
      // Loaded here, since some files need only the helpers below.
      const { chromium } = await import('playwright-core');
      browser = await chromium.launch({ executablePath, args });
    });
    afterEach(async () => {
      await windows.release();
      expect(windows.faults.splice(0)).toEqual([]);
    });
    afterAll(() => browser?.close());

    suite((options) => windows.open(options));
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
