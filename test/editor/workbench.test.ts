import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Locator, Page } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { scratchProject, THRASHING } from '../scratch-project';
import { bundleSuite, copyExample, SCREENSHOTS, TEST_HOST } from './preparation';
import { Workbench } from './workbench';

let workbench: Workbench;
beforeAll(async () => {
  workbench = await Workbench.start();
});
afterAll(() => workbench?.stop());

function example(): string {
  const folder = scratchProject({});
  copyExample(folder);
  return folder;
}

/** Squiggles lie under the text, so they take no pointer events themselves. */
async function pointAt(page: Page, target: Locator): Promise<{ x: number; y: number }> {
  await target.waitFor();
  const box = (await target.boundingBox())!;
  const point = { x: box.x + 10, y: box.y + box.height / 2 };
  await page.mouse.move(point.x, point.y, { steps: 4 });
  return point;
}

async function screenshot(page: Page, name: string): Promise<void> {
  await page.screenshot({ path: join(SCREENSHOTS, `${name}.png`) });
}

describe('the installed extension', () => {
  it('passes the suite that also runs in desktop VS Code', async () => {
    const { status, log } = await workbench.runSuite(example(), TEST_HOST, bundleSuite());
    expect(status, log).toBe(0);
  });

  it('shows the warning and the hover, and loses the warning to the fix, untrusted', async () => {
    const page = await workbench.open(example(), 'filter.c');
    const squiggle = page.locator('.squiggly-warning').first();
    const loopLine = page.locator('.view-line', { hasText: /stall\scycles/ });
    const withOldHint = await loopLine.innerText();
    expect(await page.locator('.statusbar').innerText()).toMatch(
      /Restricted Mode[^]*C6678 · predicted/,
    );

    const { x, y } = await pointAt(page, squiggle);
    const hover = page.locator('.monaco-hover:visible', { has: page.locator('table') });
    expect(await hover.innerText()).toContain('l1d-thrashing');
    await screenshot(page, 'hover');

    await page.mouse.click(x, y);
    await page.keyboard.press('Control+Period');
    await page.locator('.action-widget').getByText('stall cycles').first().waitFor();
    await screenshot(page, 'quick-fix');
    await page.keyboard.press('Enter');
    await squiggle.waitFor({ state: 'detached' });
    await expect.poll(() => loopLine.innerText(), { timeout: 60_000 }).not.toBe(withOldHint);
    await screenshot(page, 'fixed');
  });

  it('offers a picker for a guessed device, and keeps the rest of the settings', async () => {
    const settings = '{\n  // Frame size\n  "defines": { "N": "64" }\n}\n';
    const folder = scratchProject({ ...THRASHING, 'stallscope.json': settings });
    const page = await workbench.open(folder, 'link.cmd');
    await page.locator('.statusbar').getByText('? · predicted').click();
    await page.locator('.quick-input-list').getByText('c6748', { exact: true }).waitFor();
    await screenshot(page, 'device-picker');
    await page.keyboard.type('c6670');
    await page.keyboard.press('Enter');
    await page.locator('.statusbar').getByText('C6670 · predicted').waitFor();
    await expect
      .poll(() => readFileSync(join(folder, 'stallscope.json'), 'utf8'), { timeout: 60_000 })
      .toBe(settings.replace('{', '{\n  "target": "c6670",'));
  });
});
