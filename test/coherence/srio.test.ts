import { describe, expect, it } from 'vitest';
import { fill, program, use, verdictsOn } from './support';
import { C66X, expectTwins } from './twins';

const [WRITE_BACK, INVALIDATE] = ['wb', 'inv'].map(
  (verb) => `Cache_${verb}(x, 1024, Cache_Type_ALL, TRUE);`,
);

const csl = (buffer: string, format: string): string => `{
  SRIO_LSU_TRANSFER request = { 0 };
  request.dspAddress = (unsigned)${buffer}; request.bytecount = 1024; request.ttype = 4; request.ftype = ${format};
  CSL_SRIO_SetLSUTransfer(0, 1, &request);
  while (CSL_SRIO_IsLSUBusy(0, 1)); }`;
const kit = (buffer: string, packet: string): string =>
  `KeyStone_SRIO_DirectIO((unsigned)${buffer}, 0x10800000, 2, 1024, 0, 1, ${packet});`;

describe.each([
  { name: 'the CSL', request: csl, write: 'Srio_Ftype_WRITE', read: '2', doorbell: '10' },
  { name: 'the kit', request: kit, write: 'SRIO_PKT_TYPE_SWRITE', read: '0x24', doorbell: '0xA0' },
])('direct I/O through $name', ({ request, write, read, doorbell }) => {
  it('sends from memory', async () => {
    const source = program(`${fill('x')}${WRITE_BACK}${request('x', write)}`);
    await expectTwins(source, C66X, [WRITE_BACK], 'error missing-writeback');
  });

  it('fetches into memory', async () => {
    const source = program(`for (;;) { ${request('x', read)} ${INVALIDATE} ${use('x')} }`);
    await expectTwins(source, C66X, [INVALIDATE], 'error missing-invalidate');
  });

  it('needs a global address', async () => {
    const source = program(request('near + 0x10000000', write));
    await expectTwins(source, C66X, [' + 0x10000000'], 'error dma-local-address');
  });

  it('moves nothing for a doorbell', async () => {
    expect(await verdictsOn(program(`${fill('x')}${request('x', doorbell)}`), C66X)).toEqual([]);
  });
});
