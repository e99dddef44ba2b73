import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { FrameLocator, Locator, Page } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { scratchProject, THRASHING } from '../scratch-project';
import { bundleSuite, copyExample, SCREENSHOTS, TEST_HOST } from './preparation';
import { Workbench } from './workbench';

/** With the editor background of each. */
const THEMES = [
  ['Dark High Contrast', 'rgb(0, 0, 0)'],
  ['Light Modern', 'rgb(255, 255, 255)'],
];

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

async function runCommand(page: Page, title: string): Promise<void> {
  await page.keyboard.press('F1');
  await page.locator('.quick-input-box input').fill(`>${title}`);
  await page.locator('.quick-input-list .monaco-list-row', { hasText: title }).first().click();
}

function viewsIn(page: Page): FrameLocator {
  return page.frameLocator('iframe.webview').frameLocator('#active-frame');
}

/** Makes room for a hover beside the views. */
async function widenSource(page: Page, pixels: number): Promise<void> {
  const { x, y } = (await page.locator('.editor-group-container').last().boundingBox())!;
  await page.mouse.move(x, y + 15);
  await page.mouse.down();
  await page.mouse.move(x + pixels, y + 15, { steps: 4 });
  await page.mouse.up();
}

function codeLine(page: Page, text: RegExp): Locator {
  return page.locator('.view-line', { hasText: text }).first();
}

async function cursorIsOn(page: Page, line: number): Promise<void> {
  await page.locator('.statusbar').getByText(`Ln ${line},`).waitFor();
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

describe('the views', () => {
  it('jump to source, follow the cursor and the edits, and take measurements', async () => {
    const folder = example();
    writeFileSync(
      join(folder, 'board.csv'),
      'function;metric;value\nweighted_energy;cycles;45 000\n',
    );
    const page = await workbench.open(folder, 'filter.c');
    const squiggle = page.locator('.squiggly-warning').first();
    await squiggle.waitFor();
    await page.setViewportSize({ width: 1500, height: 720 });
    await page.keyboard.press('Control+B');
    await runCommand(page, 'Stallscope: Show Cache Map');
    const views = viewsIn(page);
    await views.getByText('After the fix').waitFor();
    await widenSource(page, 140);
    await pointAt(page, squiggle);
    await page.locator('.monaco-hover:visible', { has: page.locator('table') }).waitFor();
    await screenshot(page, 'cache-map');
    for (const [theme, background] of THEMES) {
      await runCommand(page, 'Preferences: Color Theme');
      await page.getByPlaceholder('Select Color Theme').fill(theme);
      await page.locator('.quick-input-list .monaco-list-row', { hasText: theme }).first().click();
      const painted = () =>
        views.locator('body').evaluate((body) => getComputedStyle(body).backgroundColor);
      await expect.poll(painted, { timeout: 60_000 }).toBe(background);
      await screenshot(page, theme);
    }

    await views.getByRole('button', { name: 'h', exact: true }).click();
    await cursorIsOn(page, 6);
    await views.getByRole('tab', { name: 'Memory map' }).click();
    await views.locator('tr[aria-current=true]', { hasText: /^h\b/ }).waitFor();
    await codeLine(page, /float\sx\[/).click();
    await views.locator('tr[aria-current=true]', { hasText: /^x\b/ }).waitFor();
    await screenshot(page, 'memory-map');

    await runCommand(page, 'Stallscope: Import Measurements');
    await page.locator('.quick-input-list').getByText('board.csv').click();
    await views.getByRole('cell', { name: '45,000' }).waitFor();
    await screenshot(page, 'measured');
    await runCommand(page, 'Stallscope: Fit Timings to Measurements');
    await page.locator('.monaco-dialog-box', { hasText: 'root mean square' }).waitFor();
    await page.keyboard.press('Escape');
    await runCommand(page, 'Stallscope: Export Estimates');
    await page.locator('.quick-input-list').getByText('board.csv').waitFor();
    await page.keyboard.press('Enter');
    const exported = () => readFileSync(join(folder, 'estimates.csv'), 'utf8');
    await expect
      .poll(exported, { timeout: 60_000 })
      .toContain('filter.c,14,weighted_energy,stalls,');

    await views.getByRole('tab', { name: 'Hot spots' }).click();
    await views.getByRole('option', { name: 'weighted_energy' }).click();
    await cursorIsOn(page, 14);
    await views.getByText('l1d-thrashing').waitFor();
    await screenshot(page, 'hot-spots');
    await views.getByRole('button', { name: 'Apply…' }).click();
    await page.locator('.action-widget').getByText('stall cycles').first().waitFor();
    await page.keyboard.press('Escape');
    await codeLine(page, /sum\s\+=/).click();
    await page.keyboard.press('Home');
    await page.keyboard.type('sum += x[i]; // ');
    await views.getByText('l1d-thrashing').waitFor({ state: 'detached' });
    await views.getByText('sum += x[i]; //').waitFor();

    await runCommand(page, 'Stallscope: Time This Loop on the Board');
    await codeLine(page, /TSCL\s=\s0/).waitFor();
    await runCommand(page, 'Stallscope: Compare DRAM Policies for This Loop');
    await page.locator('.tab', { hasText: 'DRAM policies' }).waitFor();
  });

  it('are introduced by a walkthrough that opens an example', async () => {
    const page = await workbench.open(scratchProject({ 'notes.txt': 'notes' }), 'notes.txt');
    await codeLine(page, /notes/).waitFor();
    await runCommand(page, 'Welcome: Open Walkthrough');
    await page.locator('.quick-input-list').getByText('Get started with Stallscope').click();
    await page.getByText('Open the example', { exact: true }).click();
    await page.locator('.squiggly-warning').first().waitFor();
    await screenshot(page, 'walkthrough');
    await page.getByText('See who collides').click();
    await page.getByText('Show the cache map', { exact: true }).click();
    // The walkthrough's own text is in a webview too.
    const counts = () =>
      Promise.all(
        page.frames().map((frame) =>
          frame
            .locator('figure')
            .count()
            .catch(() => 0),
        ),
      );
    await expect.poll(counts, { timeout: 90_000 }).toContain(2);
    await screenshot(page, 'walkthrough-views');
  });
});
