// Chromium on a page of the operator's, noting everything that a page must never do.
import { chromium, type BrowserContextOptions } from 'playwright-core';
import { findProgram } from '../support/prerequisites.ts';

export type Browser = Awaited<ReturnType<typeof launchBrowser>>;

export async function launchBrowser() {
  const browser = await chromium.launch({
    executablePath: findProgram('chromium'),
    args: [
      '--disable-gpu',
      '--disable-quic',
      '--no-first-run',
      '--disable-background-networking',
      '--disable-component-update',
      '--disable-sync',
    ],
  });
  return {
    close: () => browser.close(),
    async open(url: string, options: BrowserContextOptions = {}) {
      const context = await browser.newContext({ viewport: { width: 1400, height: 900 }, locale: 'en-GB', ...options });
      /** Script errors, policy violations, dialogs and requests to anyone else. */
      const faults: string[] = [];
      const { origin } = new URL(url);
      await context.route(
        (asked) => asked.origin !== origin,
        (route) => {
          faults.push(`asked for ${route.request().url()}`);
          return route.abort();
        },
      );
      const page = await context.newPage();
      page.on('pageerror', (error) => faults.push(error.stack ?? error.message));
      page.on('dialog', (dialog) => (faults.push(`dialog: ${dialog.message()}`), dialog.dismiss()));
      page.on('console', (message) => {
        // Chromium also logs each refusal by the API, which some tests bring about.
        if (message.type() === 'error' && !message.text().startsWith('Failed to load resource'))
          faults.push(message.text());
      });
      await page.goto(url);
      return { page, faults, visit: (path: string) => page.goto(`${origin}/#/${path}`) };
    },
  };
}
