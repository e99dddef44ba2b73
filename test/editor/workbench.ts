import { execFileSync, spawn, type ChildProcess } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { chromium, type Browser, type Page } from 'playwright-core';
import { onTestFinished } from 'vitest';
import { installCodeServer } from '../../scripts/lib/code-server.mjs';
import { findProgram } from '../../scripts/lib/run.mjs';
import { VSIX } from './preparation';

const PATIENCE_MILLISECONDS = 90_000;
const USER_SETTINGS = {
  'workbench.startupEditor': 'none',
  'workbench.colorTheme': 'Default Dark Modern',
  'editor.minimap.enabled': false,
  'files.autoSave': 'off',
  'security.workspace.trust.startupPrompt': 'never',
  'security.workspace.trust.banner': 'never',
};
const SERVER_OPTIONS = [
  ...['--bind-addr', '127.0.0.1:0', '--auth', 'none'],
  ...['--disable-telemetry', '--disable-update-check', '--disable-proxy'],
];

/** VS Code with the .vsix installed, served by code-server and shown in Chromium. */
export class Workbench {
  static async start(): Promise<Workbench> {
    const browser = await launchBrowser();
    const profile = mkdtempSync(join(tmpdir(), 'stallscope-workbench-'));
    mkdirSync(join(profile, 'data/User'), { recursive: true });
    writeFileSync(join(profile, 'data/User/settings.json'), JSON.stringify(USER_SETTINGS));
    const command = [
      installCodeServer(),
      ...['--config', join(profile, 'config.yaml'), '--user-data-dir', join(profile, 'data')],
      ...['--extensions-dir', join(profile, 'extensions')],
    ];
    const env = { ...process.env, EXTENSIONS_GALLERY: '{}' };
    execFileSync(process.execPath, [...command, '--install-extension', VSIX], { env });
    const server = spawn(process.execPath, [...command, ...SERVER_OPTIONS], {
      env,
      detached: true,
      stdio: ['ignore', 'pipe', 'ignore'],
    });
    return new Workbench(browser, server, profile, await hostOf(server));
  }

  private constructor(
    private readonly browser: Browser,
    private readonly server: ChildProcess,
    private readonly profile: string,
    private readonly host: string,
  ) {}

  /** Opens a window on `folder`, which is not trusted, until the running test ends. */
  async open(folder: string, file: string): Promise<Page> {
    const page = await this.newPage();
    await this.load(page, folder, { openFile: join(folder, file) });
    return page;
  }

  /** Runs a module that exports `run()` in the extension host, as @vscode/test-electron does. */
  async runSuite(folder: string, extensionDevelopmentPath: string, extensionTestsPath: string) {
    const page = await this.newPage();
    const log: unknown[] = [];
    let exit: (status: number) => void = () => undefined;
    const status = new Promise<number>((resolve) => (exit = resolve));
    await page.exposeFunction('codeAutomationLog', (_: string, args: unknown) => log.push(args));
    await page.exposeFunction('codeAutomationExit', exit);
    await this.load(page, folder, { extensionDevelopmentPath, extensionTestsPath });
    return { status: await status, log: JSON.stringify(log, undefined, 2) };
  }

  async stop(): Promise<void> {
    await this.browser.close();
    // The server's whole process group: it has started extension hosts and language servers.
    process.kill(-this.server.pid!, 'SIGKILL');
    rmSync(this.profile, { recursive: true, force: true, maxRetries: 3 });
  }

  private async newPage(): Promise<Page> {
    const page = await this.browser.newPage({ viewport: { width: 1280, height: 800 } });
    page.setDefaultTimeout(PATIENCE_MILLISECONDS);
    onTestFinished(() => page.close());
    return page;
  }

  private async load(page: Page, folder: string, paths: Record<string, string>): Promise<void> {
    const payload = Object.entries(paths).map(([key, path]) => [
      key,
      `vscode-remote://${this.host}${encodeURI(path)}`,
    ]);
    const query = new URLSearchParams({ folder, payload: JSON.stringify(payload) });
    await page.goto(`http://${this.host}/?${query}`);
  }
}

export function launchBrowser(): Promise<Browser> {
  const executablePath =
    process.env.CHROMIUM ?? findProgram('chromium', 'chromium-browser', 'google-chrome');
  if (!executablePath) throw new Error('Install Chromium, or name it in the variable CHROMIUM');
  return chromium.launch({ executablePath, args: ['--disable-background-networking'] });
}

function hostOf(server: ChildProcess): Promise<string> {
  return new Promise((resolve, reject) => {
    let output = '';
    server.on('exit', () => reject(new Error(`code-server ended:\n${output}`)));
    server.stdout!.on('data', (text) => {
      output += text;
      const host = /listening on http:\/\/([\d.:]+)\//.exec(output)?.[1];
      if (host) resolve(host);
    });
  });
}
