import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { SourceFile } from '../../project/source';
import type { LinkMap } from './link-map';
import { parseMap } from './parse-map';

const TEXT_MAP = `
               TMS320C6x Linker PC v7.4.4
MEMORY CONFIGURATION
         name            origin    length      used     unused   attr    fill
  FAST                  00800000   00010000  00000460  0000fba0  RWIX
  SLOW                  80000000   01000000  00000040  00ffffc0  RWIX

SECTION ALLOCATION MAP
section   page    origin      length       input sections
.far       0    00800000    00000420     UNINITIALIZED
                  00800000    00000400     my file.obj (.far)
                  00800400    0000000c     rts6740.lib : exit.obj (.far)
                  0080040c    00000004     --HOLE--
                  00800410    00000010                 : rand.obj (.far)

.kernel_code
*          0    80000000    00000040     RUN ADDR = 00800420
                  80000000    00000040     fir.obj (.kernel_code) [fill = 0]

.vers      0    00000000    00000040     COPY SECTION
                  00000000    00000040     cfg.obj (.vers)

GLOBAL SYMBOLS: SORTED ALPHABETICALLY BY Name
00800000   _samples
00000400   __STACK_SIZE
UNDEFED    _weak
`;

const LINK_INFO = `<?xml version="1.0"?><link_info>
<banner>TMS320C6x Linker Unix v8.3.2</banner><link_errors>0x0</link_errors>
<input_file_list><input_file id="f"><kind>archive</kind><file>dsp.lib</file><name>fir.obj</name></input_file></input_file_list>
<object_component_list><object_component id="c"><name>.bss</name><run_address>0x800000</run_address>
<size>0x10</size><input_file_ref idref="f"/></object_component></object_component_list>
<logical_group_list>
<logical_group id="g"><name>NEAR</name><run_address>0x800000</run_address><size>0x10</size>
<contents><logical_group_ref idref="s"/></contents></logical_group>
<logical_group id="s"><name>.bss</name><run_address>0x800000</run_address><size>0x10</size>
<contents><object_component_ref idref="c"/></contents></logical_group></logical_group_list>
<placement_map><memory_area><name>L2</name><page_id>0x0</page_id><origin>0x800000</origin><length>0x100</length>
<used_space>0x10</used_space><usage_details><allocated_space><logical_group_ref idref="g"/></allocated_space>
</usage_details></memory_area></placement_map>
<symbol_table><symbol><name>count</name><value>0x800004</value></symbol></symbol_table></link_info>`;

const parse = (text: string): LinkMap | undefined => parseMap(new SourceFile('/a.map', text));

describe('parseMap', () => {
  it.each(['\n', '\r\n'])('reads a map with %j line ends', (lineEnd) => {
    const map = parse(TEXT_MAP.replaceAll('\n', lineEnd))!;
    expect(map).toMatchObject({ abi: 'coff', version: '7.4.4', family: 'TMS320C6x' });
    expect(map.ranges[0]).toEqual({
      name: 'FAST',
      page: 0,
      origin: 0x800000,
      length: 0x10000,
      used: 0x460,
    });
    expect(map.sections.map(({ name }) => name)).toEqual(['.far', '.kernel_code']);
    expect(map.sections[0].pieces.map(({ object, library }) => [object, library])).toEqual([
      ['my file.obj', undefined],
      ['exit.obj', 'rts6740.lib'],
      ['rand.obj', 'rts6740.lib'],
    ]);
    expect([...map.symbols.keys()]).toEqual(['_samples', '__STACK_SIZE']);
  });

  it('gives pieces their run addresses', () => {
    expect(parse(TEXT_MAP)!.sections[1]).toMatchObject({
      address: 0x800420,
      loadAddress: 0x80000000,
      pieces: [{ name: '.kernel_code', address: 0x800420 }],
    });
  });

  it('reads link information, looking through groups', () => {
    const map = parse(LINK_INFO)!;
    expect(map).toMatchObject({ abi: 'eabi', version: '8.3.2' });
    expect(map.sections).toMatchObject([
      {
        name: '.bss',
        initialized: false,
        pieces: [{ object: 'fir.obj', library: 'dsp.lib', size: 16 }],
      },
    ]);
    expect(map.symbols.get('count')).toBe(0x800004);
  });

  it('refuses failed links and the maps of other tools', () => {
    expect(parse(TEXT_MAP.replace('UNINITIALIZED', 'FAILED TO ALLOCATE'))).toBeUndefined();
    expect(parse(LINK_INFO.replace('<link_errors>0x0', '<link_errors>0x2'))).toBeUndefined();
    expect(parse('Memory Configuration\nLinker script and memory map')).toBeUndefined();
    expect(parse('{"version":3,"mappings":""}')).toBeUndefined();
  });

  it('gives nothing, or a consistent map, for damaged files', () => {
    const damage = fc.tuple(
      fc.nat(),
      fc.nat(40),
      fc.string({ unit: fc.constantFrom(...'0f8 \n:()<>/*[]x') }),
    );
    const damaged = fc.tuple(
      fc.constantFrom(TEXT_MAP, LINK_INFO),
      fc.array(damage, { maxLength: 4 }),
    );
    const holds = fc.property(damaged, ([original, edits]) => {
      let text: string = original;
      for (const [position, removed, inserted] of edits) {
        const at = position % original.length;
        text = text.slice(0, at) + inserted + text.slice(at + removed);
      }
      for (const { address, size, pieces } of parse(text)?.sections ?? []) {
        expect(Number.isFinite(address + size)).toBe(true);
        for (const piece of pieces) {
          expect(piece.address).toBeGreaterThanOrEqual(address);
          expect(piece.address + piece.size).toBeLessThanOrEqual(address + size);
        }
      }
    });
    fc.assert(holds, { seed: 6678, numRuns: Number(process.env.FUZZ_CASES ?? 1000) });
  });
});
