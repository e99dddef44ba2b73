import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { decode } from './encoding';

const code = (comment: string) => `int before; // ${comment}\r\nint after;\r\n`;

describe('decode', () => {
  it.each([
    ['utf8', 'größe 滤波器 😀'],
    ['utf16le', '滤波器'],
    ['utf16be', 'größe'],
    ['gbk', '初始化滤波器系数'],
    ['gbk', '表'],
    ['gbk', '输出'],
    ['gbk', '上下文'],
    ['gbk', '输入buffer，长度'],
    ['shiftjis', '係数の表'],
    ['shiftjis', '表'],
    ['shiftjis', '変換可能'],
    ['shiftjis', 'フィルタ係数を初期化する'],
    ['shiftjis', 'ﾊﾞｯﾌｧ表'],
    ['windows1252', 'Größe in µs'],
    ['windows1252', 'données filtrées à 5°'],
    ['windows1252', 'créé'],
    ['windows1252', 'posição'],
    ['windows1252', 'OPÇÃO, FUNÇÃO'],
    ['windows1252', 'don’t “quote”'],
    ['windows1251', 'Коэффициенты фильтра'],
    ['windows1251', 'буфер'],
    ['windows1251', 'приём в buffer, 5 мс'],
    ['windows1251', 'ОБРАБОТКА ПРЕРЫВАНИЯ'],
    ['windows1251', 'вхідні дані'],
    ['cp949', '필터 계수를 초기화한다'],
    ['cp949', '버퍼'],
    ['cp949', '입력 buffer의 길이'],
    ['cp949', '똠방각하 데이터 전송'],
  ])('detects %s in "%s"', (encoding, comment) => {
    const bytes = iconv.encode(code(comment), encoding);
    expect(decode(bytes)).toEqual({ text: code(comment), encoding, markLength: 0 });
  });

  it.each(['utf8', 'utf16le', 'utf16be'])('drops the byte-order mark of %s', (encoding) => {
    expect(decode(iconv.encode('é;', encoding, { addBOM: true })).text).toBe('é;');
  });

  it('does not take the second byte of a character for a line continuation', () => {
    for (const [character, encoding] of [
      ['表', 'shiftjis'],
      ['ソ', 'shiftjis'],
      ['饅', 'shiftjis'],
      ['系数錦', 'gbk'],
    ]) {
      const bytes = iconv.encode(`// ${character}\n`, encoding);
      expect(bytes.at(-2)).toBe(0x5c);
      expect(decode(bytes).text).not.toContain('\\');
    }
  });

  it('keeps a backslash that follows a Cyrillic letter', () => {
    const text = '#define SAY puts("Режим\\"1\\""); // вывод\\\n  next();\n';
    expect(decode(iconv.encode(text, 'windows1251')).text).toBe(text);
  });

  it('keeps UTF-8 into which a foreign byte was pasted', () => {
    const bytes = Buffer.concat([Buffer.from('// 初始化滤波器 '), Buffer.from([0xe9, 0x0a])]);
    expect(decode(bytes).text).toBe('// 初始化滤波器 \ufffd\n');
  });

  it('drops a trailing Ctrl-Z', () => {
    expect(decode(Buffer.from('int a;\r\n\x1a\x1a')).text).toBe('int a;\r\n');
    expect(decode(new Uint8Array()).text).toBe('');
  });
});
