import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Browser, Page } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { stallscope } from '../cli/run-cli';
import { scratchProject, THRASHING } from '../scratch-project';
import { launchBrowser } from './workbench';

const MARKUP = '</script><img src=x onerror=alert(1)>';

let browser: Browser;
beforeAll(async () => {
  browser = await launchBrowser();
});
afterAll(() => browser?.close());

/** `events` gets every error, dialog and request but that of the page itself. */
async function openReport(
  files: Record<string, string>,
): Promise<{ page: Page; events: string[] }> {
  const folder = scratchProject(files);
  expect(stallscope(folder, 'report').stdout).toBe('Wrote stallscope-report.html.\n');
  const address = pathToFileURL(join(folder, 'stallscope-report.html')).href;
  const page = await browser.newPage();
  onTestFinished(() => page.close());
  const events: string[] = [];
  page.on('console', (message) => events.push(message.text()));
  page.on('pageerror', ({ message }) => events.push(message));
  page.on('dialog', (dialog) => events.push(dialog.message()));
  page.on('request', (request) => request.url() !== address && events.push(request.url()));
  await page.goto(address);
  return { page, events };
}

describe('stallscope report', () => {
  it('can be used with the keyboard alone, and needs nothing beside it', async () => {
    const { page, events } = await openReport(THRASHING);
    await page.getByText('L1D read misses against cache size').waitFor();
    for (const key of ['Tab', 'ArrowRight']) await page.keyboard.press(key);
    await page.getByRole('img', { name: '1 set overfull; the fullest has 3 lines.' }).waitFor();
    await page.getByRole('img', { name: '0 sets overfull' }).waitFor();
    for (const key of ['End', 'Tab', 'Enter']) await page.keyboard.press(key);
    await page.getByRole('row', { name: /^w 0x\w+ 16 KB$/ }).waitFor();
    expect(events).toEqual([]);
  });

  it('keeps a section open that is opened before the first frame of its view', async () => {
    const { page } = await openReport(THRASHING);
    const expanded = await page.getByRole('tab', { name: 'Memory map' }).evaluate(async (tab) => {
      (tab as HTMLElement).click();
      // Preact renders in a microtask, and runs effects after the next frame.
      await Promise.resolve();
      const twisty = document.querySelector<HTMLElement>('.twisty:enabled');
      twisty?.click();
      await new Promise(requestAnimationFrame);
      await new Promise(requestAnimationFrame);
      await new Promise((resolve) => setTimeout(resolve));
      return twisty?.ariaExpanded;
    });
    expect(expanded).toBe('true');
  });

  it('shows markup from sources and measurements as text', async () => {
    const { page, events } = await openReport({
      ...THRASHING,
      'main.c': THRASHING['main.c'].replace('sum += ', `/* ${MARKUP} */ sum += `),
      'stallscope.json': '{ "target": "c6678", "measurements": ["board.csv"] }',
      'board.csv': `function,metric,value\nmain,${MARKUP},1\n`,
    });
    await page.locator('pre', { hasText: MARKUP }).waitFor();
    await page.getByRole('tab', { name: 'Measured' }).click();
    await page.getByText(MARKUP).waitFor();
    expect(await page.locator('img').count()).toBe(0);
    expect(events).toEqual([]);
  });
});
