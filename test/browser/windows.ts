import type { Browser, BrowserContextOptions, Page } from 'playwright-core';

// What a test does through these ends with the document. Anything else, such as a clock or a route, may outlast it.
const LEAVES_NO_TRACE =
  /^(?:then|goto|reload|url|title|content|locator|getBy\w+|waitFor\w+|evaluate|\$\$?eval|addScriptTag|click|fill|focus|press|check|uncheck|selectOption|setInputFiles|textContent|innerText|inputValue|getAttribute|is[A-Z]\w+)$/;

interface Window {
  readonly page: Page;
  readonly options: string;
  isInUse: boolean;
  isSpent: boolean;
}

/**
 * The windows of one suite. Opening one costs more than most tests, so a test gets that of an earlier test where nothing
 * is left in it. Cookies are cleared, and storage goes by origin, which differs with the port of each test's server.
 */
export class Windows {
  /** Script errors and breaches of the content security policy. */
  readonly faults: string[] = [];
  private readonly windows = new Set<Window>();

  constructor(private readonly browser: () => Browser) {}

  async open(options: BrowserContextOptions = {}): Promise<Page> {
    const free = [...this.windows].find((window) => !window.isInUse && window.options === JSON.stringify(options));
    const window = free ?? (await this.create(options));
    window.isInUse = true;
    return new Proxy(window.page, {
      get(page, member) {
        if (!LEAVES_NO_TRACE.test(String(member))) window.isSpent = true;
        return typeof page[member] === 'function' ? page[member].bind(page) : page[member];
      },
    });
  }

  /** Ends a test's use of its windows. */
  async release() {
    for (const window of this.windows) {
      if (!window.isInUse) continue;
      const context = window.page.context();
      // Leaving fails where it crosses a navigation that the test began.
      if (!window.isSpent) await window.page.goto('about:blank').catch(() => (window.isSpent = true));
      if (window.isSpent || window.page.url() !== 'about:blank') {
        this.windows.delete(window);
        await context.close();
      } else {
        await context.clearCookies();
        window.isInUse = false;
      }
    }
  }

  private async create(options: BrowserContextOptions): Promise<Window> {
    const context = await this.browser().newContext(options);
    context.setDefaultTimeout(15_000);
    const page = await context.newPage();
    page.on('pageerror', (error) => this.faults.push(error.message));
    page.on('console', (message) => /Content Security Policy/.test(message.text()) && this.faults.push(message.text()));
    const window = { page, options: JSON.stringify(options), isInUse: true, isSpent: false };
    this.windows.add(window);
    return window;
  }
}
