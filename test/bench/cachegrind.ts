// Times `stallscope check --exact` against Cachegrind, whole process against whole process.
// Arguments: kernel names; --schedule source; --c7x; --peer-times FILE to keep Cachegrind's figures from
// run to run.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import type { Report } from '../../server/src/service/report';
import { kernels, L2_BYTES, type Kernel } from '../speed/kernel-set';

const CLI = fileURLToPath(new URL('../../dist/cli.js', import.meta.url));
const CACHEGRIND = [
  'valgrind',
  '--tool=cachegrind',
  '--cache-sim=yes',
  '--I1=32768,1,32',
  '--D1=32768,2,64',
  `--LL=${L2_BYTES},4,128`,
  '--cachegrind-out-file=/dev/null',
];

const { values, positionals: chosen } = parseArgs({
  allowPositionals: true,
  options: {
    schedule: { type: 'string' },
    c7x: { type: 'boolean' },
    'peer-times': { type: 'string' },
  },
});

/** In seconds, or as ratios of those. CPU time is that of all threads. */
interface Times {
  elapsed: number;
  cpu: number;
}

interface PeerResult extends Times {
  accesses: number;
}

function timed(command: string[], cwd: string): Times & { output: string } {
  const script = 'TIMEFORMAT="%R %U %S"; time "$@"';
  const { status, stdout, stderr } = spawnSync('bash', ['-c', script, 'bash', ...command], {
    cwd,
    encoding: 'utf8',
    // Node would read the certificates at every start, which takes longer than the start itself.
    env: { ...process.env, LC_ALL: 'C', NODE_EXTRA_CA_CERTS: undefined },
  });
  if (status !== 0) throw new Error(`${command.join(' ')} failed: ${stderr}`);
  const [elapsed, user, system] = stderr.trim().split(/\s/).slice(-3).map(Number);
  return { elapsed, cpu: user + system, output: stdout || stderr };
}

function runPeer({ hostSource }: Kernel, folder: string): PeerResult {
  writeFileSync(join(folder, 'host.txt'), hostSource);
  timed(['gcc', '-O1', '-x', 'c', 'host.txt', '-o', 'host'], folder);
  const { output, ...times } = timed([...CACHEGRIND, './host'], folder);
  const accesses = /D\s+refs:\s+([\d,]+)/.exec(output)?.[1] ?? '';
  return { ...times, accesses: Number(accesses.replaceAll(',', '')) };
}

function check(folder: string, options: string[]): Times & { report: Report } {
  const command = [process.execPath, CLI, 'check', '.', '--format', 'json', ...options];
  const { output, ...times } = timed(command, folder);
  return { ...times, report: JSON.parse(output) as Report };
}

function deviation(estimate: number, exact: number): string {
  return `${((100 * Math.abs(estimate - exact)) / exact).toFixed(2)}%`;
}

/** Prints the kernel's row, and returns how many times faster than the peer it ran. */
function measure(kernel: Kernel, folder: string, peer: PeerResult, options: string[]): Times {
  for (const [name, text] of Object.entries(kernel.files)) writeFileSync(join(folder, name), text);
  const exact = check(folder, [...options, '--exact']);
  const [[truth], [estimate]] = [exact, check(folder, options)].map(({ report }) => report.entries);
  const ratios = { elapsed: peer.elapsed / exact.elapsed, cpu: peer.cpu / exact.cpu };
  printRow([
    kernel.name,
    kernel.group,
    (peer.accesses / 1e6).toFixed(0),
    peer.elapsed.toFixed(2),
    exact.elapsed.toFixed(2),
    ratios.elapsed.toFixed(1),
    deviation(estimate.l1d.readMisses, truth.l1d.readMisses),
    deviation(estimate.stalls.total, truth.stalls.total),
  ]);
  return ratios;
}

function printRow(cells: string[]): void {
  console.log(`| ${cells.join(' | ')} |`);
}

function geometricMean(ratios: number[]): number {
  return Math.exp(ratios.reduce((sum, ratio) => sum + Math.log(ratio), 0) / ratios.length);
}

function main(): void {
  const kept = values['peer-times'];
  const peers: Record<string, PeerResult> =
    kept && existsSync(kept) ? JSON.parse(readFileSync(kept, 'utf8')) : {};
  const options = ['--schedule', values.schedule ?? 'compiler'];
  const ratios = new Map<string, Times[]>();
  const folder = mkdtempSync(join(tmpdir(), 'stallscope-bench-'));

  const times = ['Cachegrind, s', '`--exact`, s', 'Ratio'];
  const heads = ['Kernel', 'Kind', 'M accesses', ...times, 'Sampled misses', 'Sampled stalls'];
  printRow(heads);
  printRow(heads.map(() => '---'));
  try {
    for (const kernel of kernels(1, values.c7x ? 'j721e' : 'c6678')) {
      if (chosen.length > 0 && !chosen.includes(kernel.name)) continue;
      peers[kernel.name] ??= runPeer(kernel, folder);
      if (kept) writeFileSync(kept, JSON.stringify(peers));
      const ratio = measure(kernel, folder, peers[kernel.name], options);
      ratios.set(kernel.group, [...(ratios.get(kernel.group) ?? []), ratio]);
    }
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
  for (const [group, each] of ratios) {
    const mean = (time: keyof Times): string =>
      geometricMean(each.map((ratio) => ratio[time])).toFixed(2);
    console.log(`Geometric mean, ${group}: ${mean('elapsed')} elapsed, ${mean('cpu')} in CPU time`);
  }
}

main();
