import type { BrowserContextOptions, Locator, Page } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { parseManifests } from '../../src/cluster/directory/manifest.ts';
import { startStage, TOKEN, type Stage } from '../http/stage.ts';
import { makeCertificate, startTlsServer } from '../support/certificates.ts';
import { lacksProgram } from '../support/prerequisites.ts';
import { testbed } from '../support/testbed.ts';
import { launchBrowser, type Browser } from './browser.ts';

const MARKUP = '<img src=x onerror=alert(1)><b>bold</b>';
const VIEWS = {
  '': 'Expiry timeline',
  monitors: 'legacy.example.com',
  'monitors/CertMonitor/default/api': 'api-v2.example.com',
  'monitors/RdapMonitor/default/example-com': 'ns3.example.net',
  'monitors/DnsMonitor/default/example-com': '10 mail.example.com',
  'monitors/CtMonitor/default/example-com': 'unauthorized',
  channels: 'default/teams',
  'channels/default/teams': 'mobile-alerts',
  alerts: 'Waiting for a summary',
  workbench: 'would match',
  'workbench?tool=message': 'has 12 days left',
  'workbench?tool=channels': 'More for payments',
};

const shows = (where: Locator, text: string | RegExp) => expect.poll(() => where.textContent()).toMatch(text);
const region = (page: Page, name: string) => page.getByRole('region', { name, exact: true });

describe.skipIf(lacksProgram('chromium'))('the dashboard in Chromium', () => {
  let browser: Browser;
  let stage: Stage;

  beforeAll(async () => {
    const server = await startTlsServer(makeCertificate({ subject: { O: '<script>alert(2)</script>', CN: MARKUP } }));
    const spec = { commonName: 'odd.example.com', targets: [server.host], port: server.port, notes: MARKUP };
    const idle = Array.from({ length: 60 }, (_, index) => ({
      kind: 'DnsMonitor',
      metadata: { name: `idle-${String(index).padStart(2, '0')}`, namespace: 'idle' },
      spec: { domain: `idle-${index}.example`, suspend: true },
    }));
    const objects = [{ kind: 'CertMonitor', metadata: { name: 'odd' }, spec }, ...idle];
    [browser, stage] = await Promise.all([launchBrowser(), startStage({ objects })]);
    return server.close;
  });
  afterAll(() => Promise.all([browser.close(), stage.close()]));

  /** Whatever the test does, the page must break no policy and ask nobody else for anything. */
  async function open(url: string, options?: BrowserContextOptions) {
    const opened = await browser.open(url, options);
    onTestFinished(async () => {
      await opened.page.context().close();
      expect(opened.faults).toEqual([]);
    });
    return { ...opened, main: opened.page.getByRole('main') };
  }

  async function signedIn(path = '', options?: BrowserContextOptions) {
    const opened = await open(`${stage.operator.url}/#/${path}`, options);
    await opened.page.getByLabel('Token').fill(TOKEN);
    await opened.page.keyboard.press('Enter');
    await opened.page.getByRole('navigation', { name: 'Sections' }).waitFor();
    return opened;
  }

  it('asks for the token, keeps the link through sign-in, and forgets the token at sign-out', async () => {
    const { page, main } = await open(`${stage.operator.url}/#/channels`);
    await shows(main, '--api-token');
    await page.getByLabel('Token').fill('wrong');
    await page.keyboard.press('Enter');
    await shows(page.getByRole('alert'), 'the token is wrong');
    await page.getByLabel('Token').fill(` Bearer ${TOKEN} `);
    await page.keyboard.press('Enter');
    await shows(main, 'default/teams');
    await page.getByRole('button', { name: 'Sign out' }).click();
    await shows(main, 'Sign in');
    expect(await page.evaluate('sessionStorage.length + localStorage.length')).toBe(0);
  });

  it('fits every view on a phone, in the dark and in the light', async () => {
    const { page, main, visit } = await signedIn('', { viewport: { width: 360, height: 740 }, colorScheme: 'dark' });
    for (const [path, text] of Object.entries(VIEWS)) {
      await visit(path);
      await shows(main, text);
      expect(await page.evaluate('document.documentElement.scrollWidth'), path).toBe(360);
    }
    const ground = () => page.evaluate('getComputedStyle(document.documentElement).backgroundColor');
    expect(await ground()).toBe('rgb(16, 20, 29)');
    await page.getByRole('button', { name: 'Switch between light and dark' }).click();
    await page.reload();
    await expect.poll(ground).toBe('rgb(245, 242, 234)');
  });

  it('shows markup in a certificate as text, under a policy that would stop it anyway', async () => {
    const { page, main, visit, faults } = await signedIn('monitors/CertMonitor/default/odd');
    await shows(region(page, 'Chain'), MARKUP);
    await shows(region(page, 'Chain'), '<script>alert(2)</script>');
    expect(await main.locator('img, script').count()).toBe(0);

    await visit('alerts?rule=certificate-name-mismatch');
    await page.getByText('odd.example.com').click();
    await shows(main, MARKUP);
    expect(await main.locator('img, script').count()).toBe(0);

    await visit('workbench?tool=message');
    const option = page.getByRole('option', { name: /odd.example.com/ }).first();
    await page.getByRole('combobox', { name: 'Event' }).selectOption((await option.getAttribute('value'))!);
    await shows(page.locator('.embed'), MARKUP);
    expect(await page.locator('.embed').locator('img, script').count()).toBe(0);

    expect(faults).toEqual([]);
    await expect(page.evaluate('document.body.innerHTML = "<b>"')).rejects.toThrow('TrustedHTML');
    await page.evaluate('document.head.append(Object.assign(document.createElement("style"), { textContent: "a{}" }))');
    await expect.poll(() => faults.join()).toContain("style-src 'self'");
    faults.length = 0;
  });

  it('leads from the worst thing to its protocols and framework reasons', async () => {
    const { page, main } = await signedIn('?namespace=default');
    await shows(region(page, 'Grade'), /[A-F]\d+ of 100/);
    expect(await region(page, 'Expiry timeline').getByRole('link').nth(2).getAttribute('title')).toBe(
      'checkout.example.com: in 5 days',
    );
    await region(page, 'Needs attention').getByRole('link').first().click();
    await shows(main.getByRole('heading', { level: 1 }), 'legacy.example.com');
    await shows(region(page, 'Protocols and suites'), /SSL 3refusedTLS 1.0accepted/);
    await page.getByText('PCI DSS').first().click();
    await shows(region(page, 'Frameworks'), 'TLSv1');
    expect(page.url()).toContain('namespace=default');
  });

  it('pages, searches and opens a monitor by keyboard alone', async () => {
    const { page, main } = await signedIn('monitors?namespace=idle');
    await shows(main, '1–50 of 60');
    expect(await main.getByRole('listitem').count()).toBe(50);
    await page.getByRole('button', { name: 'Next' }).press('Enter');
    await shows(main, '51–60 of 60');
    await page.keyboard.press('/');
    await page.keyboard.type('idle-07');
    await shows(main, /(?<!\d)1 monitor/);
    for (let tabs = 0; tabs < 20 && !(await page.locator('.row a:focus').count()); tabs++)
      await page.keyboard.press('Tab');
    await page.keyboard.press('Enter');
    await shows(main, 'has not looked yet');
    expect(await page.evaluate('document.activeElement.tagName')).toBe('MAIN');
    await page.goBack();
    await expect.poll(() => page.getByRole('searchbox').inputValue()).toBe('idle-07');
  });

  it('marks drift and orphans, and shows what a sync would do', async () => {
    const { page } = await signedIn('channels/default/teams');
    await page.getByRole('button', { name: '1 drifted' }).click();
    await expect.poll(() => page.locator('.tree .name').allTextContents()).toEqual(['Teams', 'search-alerts']);
    stage.world.discord.guild.delete('data-alerts');
    await page.getByRole('button', { name: 'What a sync would do' }).click();
    await shows(page.locator('.tree'), /data-alertsto create.*mobile-alertsorphaned/);
  });

  it('explains each attempt, silence, duplicate and buffer', async () => {
    const { page, main } = await signedIn('alerts?module=event');
    for (const title of ['Checkout is burning', 'Node staging-4', 'The disk of db-2'])
      await page.getByText(title).click();
    for (const words of [
      'answered 503',
      'Upgrading staging',
      'dedupWindow of 24h',
      'waiting for SummarySchedule "mornings"',
    ])
      await shows(main, words);
    await page.getByRole('combobox', { name: 'Outcome' }).selectOption('failed');
    await shows(main, 'No alert matches');
  });

  it('checks a rule as it is typed, and copies YAML that is valid', async () => {
    const { page } = await signedIn('workbench', { permissions: ['clipboard-read', 'clipboard-write'] });
    const editor = page.getByLabel('Condition, in CEL');
    await editor.fill('!has_error && hours_lef < 0');
    await shows(region(page, 'Condition'), 'did you mean hours_left?');
    expect(await page.locator('.paint mark').textContent()).toBe('hours_lef');

    await editor.fill('!has_error &&\n  0 > ');
    await page.getByRole('button', { name: /^hours_left/ }).click();
    await shows(region(page, 'Recent events'), /1 of \d+ events would matchlegacy.example.com/);
    await page.getByRole('button', { name: 'Copy as YAML' }).click();
    await page.getByText('Copied').waitFor();
    const [copied] = parseManifests(
      '',
      await page.evaluate<string>('navigator.clipboard.readText()'),
      'default',
    ).manifests;
    expect(copied).toMatchObject({ problems: [], object: { spec: { condition: '!has_error &&\n  0 > hours_left' } } });
  });

  it('redraws a message and a ChannelTemplate as they are edited, and loads no picture', async () => {
    const { page, visit } = await signedIn('workbench?tool=message');
    const edit = async (label: string, from: string, to: string) =>
      page.getByLabel(label).fill((await page.getByLabel(label).inputValue()).replace(from, to));
    await edit(
      'AlertTemplate, as YAML',
      "footer: { text: '{{RuleName}}' }",
      "image: { url: 'http://127.0.0.1:9/map.png' }",
    );
    await shows(page.locator('.picture'), 'map.png');
    expect(await page.locator('.embed strong').textContent()).toBe("CN=R10, O=Let's Encrypt, C=US");

    await visit('workbench?tool=channels');
    await page.getByLabel('Values of').fill('Search');
    await shows(page.locator('.sidebar'), 'search-alerts');
    await edit('ChannelTemplate, as YAML', 'topic:', 'topik:');
    await shows(region(page, 'ChannelTemplate'), /line 12: .*did you mean topic\?/);
  });

  it('needs no token on loopback, and says what to do when empty, lost or cut off', async () => {
    const bed = await testbed();
    await bed.apply({ kind: 'ConfigMap', metadata: { name: 'unused' } });
    const operator = await bed.start();
    const { page, main, visit } = await open(operator.url);
    await shows(main, 'Start with one certificate');
    for (const [path, words] of Object.entries({
      alerts: 'No rule has fired',
      channels: 'No AutocreateRule yet',
      workbench: 'none yet, so here is a sample',
      'monitors/CertMonitor/default/gone': 'there is no CertMonitor default/gone',
      nowhere: 'There is no such page',
    })) {
      await visit(path);
      await shows(main, words);
    }
    await operator.stop();
    await visit('monitors');
    await shows(page.getByRole('alert'), /Belfry does not answer.*Try again/);
  });
});
