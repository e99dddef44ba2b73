import fs from 'node:fs';
import os from 'node:os';
import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { afterAll, describe, expect, it } from 'vitest';
import { MAX_FILE_BYTES } from './file-tree';
import { absolutePath } from './paths';
import { readTextChunks } from './text-chunks';
import { diskWorkspace, type Workspace } from './workspace';
import { writeEdits, writeTextFile } from './write-edits';

const scratch = absolutePath(fs.mkdtempSync(`${os.tmpdir()}/stallscope-`));
afterAll(() => fs.rmSync(scratch, { recursive: true }));

function save(name: string, data: string | Uint8Array): string {
  fs.writeFileSync(`${scratch}/${name}`, data);
  return `${scratch}/${name}`;
}

function replacing(workspace: Workspace, file: string, old: string, text: string) {
  const start = workspace.read(file)!.text.indexOf(old);
  return { span: { file, start, end: start + old.length }, text };
}

describe('writeEdits', () => {
  it.each([
    ['utf8', true, '😀 é'],
    ['utf16le', true, '滤波'],
    ['utf16be', false, '滤波'],
    ['gbk', false, '滤波器系数'],
    ['shiftjis', false, '係数の表'],
    ['windows1252', false, 'größe'],
    ['windows1251', false, 'размер буфера'],
    ['cp949', false, '똠 버퍼의 크기'],
  ])('keeps %s, CRLF and Ctrl-Z', (encoding, addBOM, comment) => {
    const saved = (line: string) =>
      iconv.encode(`// ${comment}\r\n${line} // ${comment}\r\n\x1a`, encoding, { addBOM });
    const file = save(`${encoding}.c`, saved('int a[8];'));
    const workspace = diskWorkspace();
    writeEdits(workspace, [
      replacing(workspace, file, '8', '16'),
      replacing(workspace, file, 'int', '#pragma X\nint'),
    ]);
    expect(fs.readFileSync(file)).toEqual(saved('#pragma X\r\nint a[16];'));
    expect(workspace.read(file)!.text).toContain(`a[16]; // ${comment}`);
  });

  it('keeps the byte that Windows-1251 leaves undefined', () => {
    const saved = (size: string) =>
      Buffer.concat([
        iconv.encode('/* размер буфера ', 'windows1251'),
        Buffer.from([0x98]),
        Buffer.from(` */ a[${size}];`),
      ]);
    const file = save('undefined.c', saved('8'));
    const workspace = diskWorkspace();
    writeEdits(workspace, [replacing(workspace, file, '8', '16')]);
    expect(fs.readFileSync(file)).toEqual(saved('16'));
  });

  it('keeps bytes that no encoding explains', () => {
    const saved = (size: string) =>
      Buffer.concat([
        Buffer.from('/* 初始化滤波器 '),
        Buffer.from([0xff, 0x20, 0xe4, 0xb8]),
        Buffer.from(` */ a[${size}];`),
      ]);
    const file = save('damaged.c', saved('8'));
    const workspace = diskWorkspace();
    writeEdits(workspace, [replacing(workspace, file, '8', '16')]);
    expect(fs.readFileSync(file)).toEqual(saved('16'));
  });

  it.each([
    ['read-only', (file: string) => fs.chmodSync(file, 0o444)],
    ['changed since', (file: string) => fs.appendFileSync(file, 'more')],
  ])('writes no file when one is %s', (obstacle, obstruct) => {
    const files = [save(`${obstacle}1.c`, 'old'), save(`${obstacle}2.c`, 'old')];
    const workspace = diskWorkspace();
    const edits = files.map((file) => replacing(workspace, file, 'old', 'new'));
    obstruct(files[1]);
    expect(() => writeEdits(workspace, edits)).toThrow(obstacle);
    expect(fs.readFileSync(files[0], 'utf8')).toBe('old');
    expect(fs.readdirSync(scratch).filter((name) => name.endsWith('.tmp'))).toEqual([]);
  });

  it('refuses text that the code page cannot hold', () => {
    const file = save('latin.c', iconv.encode('// é\nold', 'latin1'));
    const workspace = diskWorkspace();
    expect(() => writeEdits(workspace, [replacing(workspace, file, 'old', '滤')])).toThrow(
      'encoding',
    );
  });
});

it('writes a new file with its folders', () => {
  writeTextFile(`${scratch}/new/report.html`, 'é');
  expect(fs.readFileSync(`${scratch}/new/report.html`, 'utf8')).toBe('é');
  expect(() => writeTextFile(`${scratch}/new`, '')).toThrow(/cannot write .*new: /);
});

it('refuses a file above the size limit without reading it', () => {
  const file = save('huge.c', '');
  fs.truncateSync(file, MAX_FILE_BYTES + 1);
  expect(() => diskWorkspace().read(file)).toThrow('file size limit of 64 MB');
});

it('sees a change only after invalidation, and keeps the identity of unchanged files', () => {
  const [changed, same] = [save('changed.c', 'one'), save('same.c', 'same')];
  const workspace = diskWorkspace();
  const before = [workspace.read(changed), workspace.read(same)];
  expect(workspace.resolve(scratch, 'LATER.H')).toBeUndefined();
  save('changed.c', 'two');
  save('later.h', '');
  expect(workspace.read(changed)).toBe(before[0]);
  workspace.invalidate(scratch);
  expect(workspace.read(changed)!.text).toBe('two');
  expect(workspace.read(same)).toBe(before[1]);
  expect(workspace.resolve(scratch, 'LATER.H')).toBe(`${scratch}/later.h`);
});

describe('readTextChunks', () => {
  const text = '0x1000 READ é\n'.repeat(20_000);
  async function readAll(path: string): Promise<string> {
    let all = '';
    for await (const chunk of readTextChunks(path)) all += chunk;
    return all;
  }

  it('reads plain, packed and UTF-16 text', async () => {
    expect(await readAll(save('plain', text))).toBe(text);
    expect(await readAll(save('packed', gzipSync(text)))).toBe(text);
    expect(await readAll(save('wide', iconv.encode(text, 'utf16le', { addBOM: true })))).toBe(text);
  });

  it('names what is wrong', async () => {
    await expect(readAll(`${scratch}/none`)).rejects.toThrow('no such file');
    await expect(readAll(scratch)).rejects.toThrow('directory');
    await expect(readAll(save('cut', gzipSync(text).subarray(0, 200)))).rejects.toThrow(
      'damaged gzip',
    );
  });
});
