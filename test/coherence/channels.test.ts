import { describe, expect, it } from 'vitest';
import { arrays, bump, fill, program, use, verdictsOn } from './support';
import { C64X, C66X, C674X, expectTwins } from './twins';

const WRITE_BACK = 'error missing-writeback';
const INVALIDATE = 'error missing-invalidate';
const SEND = 'CACHE_wbL2(x, 1024, CACHE_WAIT);';
const DROP = 'CACHE_invL2(x, 1024, CACHE_WAIT);';
const REGISTER = '\n#define REG(address) (*(volatile unsigned *)(address))\n';
const CC = 'SOC_EDMA30CC_0_REGS';
/** A set that moves all of `x` at one trigger. */
const SENDING = `EDMA3CCPaRAMEntry set = { 0 };
  set.srcAddr = (unsigned)x; set.destAddr = (unsigned)near;
  set.aCnt = 1024; set.bCnt = set.cCnt = 1; set.linkAddr = 0xFFFF;\n`;

describe('QDMA', () => {
  it("starts when StarterWare writes the set's trigger word", () => {
    const body = `unsigned number = 40; ${SENDING}
      EDMA3MapQdmaChToPaRAM(${CC}, 1, &number); EDMA3QdmaSetPaRAM(${CC}, 1, number, &set);
      EDMA3SetQdmaTrigWord(${CC}, 1, EDMA3CC_PARAM_ENTRY_DST);
      EDMA3EnableTransfer(${CC}, 1, EDMA3_TRIG_MODE_QDMA); ${fill('x')} ${SEND}
      EDMA3QdmaSetPaRAMEntry(${CC}, number, EDMA3CC_PARAM_ENTRY_DST, (unsigned)near);`;
    return expectTwins(program(body), C674X, [SEND], WRITE_BACK);
  });

  it('starts through QCHMAP and QEESR, and not at another word', async () => {
    const body = `REG(0x01C00204) = 40 << 5 | 7 << 2; REG(0x01C0108C) = 2;
      REG(0x01C04500) = 8; REG(0x01C04504) = (unsigned)x; REG(0x01C04508) = 1 << 16 | 1024;
      ${fill('x')} REG(0x01C0450C) = (unsigned)near; ${SEND} REG(0x01C0451C) = 1;`;
    await expectTwins(program(body, REGISTER), C674X, [SEND], WRITE_BACK);
    const disabled = body.replace(SEND, 'REG(0x01C01088) = 2;');
    expect(await verdictsOn(program(disabled, REGISTER), C674X)).toEqual([]);
  });

  it.each([
    [
      'a field',
      'EDMA3_DRV_getPaRAMField(0, first, 8, &word); EDMA3_DRV_setPaRAMEntry(0, first, 5, word);',
    ],
    [
      'a whole set',
      'EDMA3_DRV_getPaRAM(0, first, &set); set.cCnt = 0; EDMA3_DRV_setPaRAM(0, first, &set);',
    ],
  ])("goes on to the driver's linked set, whose link is written back as %s", (_, rewrite) => {
    const body = `EDMA3_DRV_PaRAMRegs set; unsigned first = 1003, second = 1004, code, word;
      EDMA3_DRV_requestChannel(0, &first, &code, 0, 0, 0); EDMA3_DRV_requestChannel(0, &second, &code, 0, 0, 0);
      EDMA3_DRV_setSrcParams(0, second, (unsigned)x, 0, 0); EDMA3_DRV_setDestParams(0, second, (unsigned)near, 0, 0);
      EDMA3_DRV_setTransferParams(0, second, 1024, 1, 1, 0, EDMA3_DRV_SYNC_A);
      EDMA3_DRV_linkChannel(0, first, second); ${rewrite}
      EDMA3_DRV_setQdmaTrigWord(0, first, EDMA3_RM_QDMA_TRIG_CCNT); ${fill('x')} ${SEND}
      EDMA3_DRV_setPaRAMEntry(0, first, EDMA3_DRV_PARAM_ENTRY_CCNT, 1);`;
    return expectTwins(program(body), C674X, [SEND], WRITE_BACK);
  });

  it('of the C64x starts at a write to a pseudo-register', () => {
    const body = `${fill('x')} REG(0x02000004) = (unsigned)x; REG(0x02000008) = 256;
      REG(0x0200000C) = (unsigned)near; ${SEND} REG(0x02000020) = 0x21200001;`;
    return expectTwins(program(body, REGISTER), C64X, [SEND], WRITE_BACK);
  });
});

describe('the older EDMA', () => {
  it('runs a ring that is written to its registers and enabled with |=', () => {
    const load = `void load(volatile unsigned *set) {
      set[0] = 0x20200002; set[1] = 0x30000000; set[2] = 256; set[3] = (unsigned)x; set[4] = 0; set[5] = 0x0600; }`;
    const body = `load((volatile unsigned *)0x01A00138); load((volatile unsigned *)0x01A00600);
      REG(0x01A0FFF4) |= 1 << 13;
      for (;;) { while (!(REG(0x01A0FFE4) & 1)); ${DROP} ${use('x')} }`;
    return expectTwins(program(body, REGISTER + load), C64X, [DROP], INVALIDATE);
  });

  it('starts a QDMA transfer at once', () => {
    const body = `EDMA_Config set = { 0x21200001, (unsigned)x, 256, (unsigned)near, 0, 0 };
      ${fill('x')} ${SEND} EDMA_qdmaConfig(&set);`;
    return expectTwins(program(body), C64X, [SEND], WRITE_BACK);
  });

  it('takes a new source from EDMA_RSETH', () => {
    const body = `EDMA_Handle channel = EDMA_open(EDMA_CHA_ANY, EDMA_OPEN_RESET);
      EDMA_configArgs(channel, 0x21200001, (unsigned)y, 256, (unsigned)near, 0, 0);
      EDMA_RSETH(channel, SRC, (unsigned)x); ${fill('x')} ${SEND} EDMA_setChannel(channel);`;
    return expectTwins(program(body, arrays('.ext', 'y')), C64X, [SEND], WRITE_BACK);
  });

  it('starts the channel that EDMA_chain names', () => {
    const body = `EDMA_Handle first = EDMA_open(EDMA_CHA_ANY, 0), second = EDMA_open(EDMA_CHA_ANY, 0);
      EDMA_configArgs(first, 0x21200001, (unsigned)near, 16, (unsigned)near + 512, 0, 0);
      EDMA_configArgs(second, 0x21200001, (unsigned)x, 128, (unsigned)near, 0, 0);
      EDMA_chain(first, second, EDMA_TCC_SET, EDMA_ATCC_CLEAR); EDMA_enableChaining(second);
      ${fill('x')} ${SEND} EDMA_setChannel(first);`;
    return expectTwins(program(body), C64X, [SEND], WRITE_BACK);
  });
});

describe('EDMA3', () => {
  it('keeps the fields of a set that is read, changed and written back', () => {
    const body = `EDMA3CCPaRAMEntry again; ${SENDING} set.srcAddr = (unsigned)y; EDMA3SetPaRAM(${CC}, 3, &set);
      EDMA3GetPaRAM(${CC}, 3, &again); again.srcAddr = (unsigned)x; EDMA3SetPaRAM(${CC}, 3, &again);
      ${fill('x')} ${SEND} EDMA3EnableTransfer(${CC}, 3, EDMA3_TRIG_MODE_MANUAL);`;
    const source = program(body, arrays('.ext', 'y'));
    return expectTwins(source, C674X, ['x, 1024', 'x, 896'], WRITE_BACK);
  });

  it('starts the set to which StarterWare maps the channel', () => {
    const body = `${SENDING} EDMA3ChannelToParamMap(${CC}, 3, 50); EDMA3SetPaRAM(${CC}, 50, &set);
      ${fill('x')} ${SEND} EDMA3SetEvt(${CC}, 3);`;
    return expectTwins(program(body), C674X, [SEND], WRITE_BACK);
  });

  it('follows a chain from a channel that events trigger', () => {
    const body = `${SENDING}
      set.srcAddr = (unsigned)near; set.destAddr = (unsigned)x; set.linkAddr = 0x4000 + 32 * 41;
      EDMA3SetPaRAM(${CC}, 5, &set); EDMA3SetPaRAM(${CC}, 41, &set);
      set.opt = EDMA3CC_OPT_TCCHEN | 5 << EDMA3CC_OPT_TCC_SHIFT; set.linkAddr = 0x4000 + 32 * 40;
      set.srcAddr = 0x01D02000; set.destAddr = (unsigned)near;
      EDMA3SetPaRAM(${CC}, EDMA3_CHA_MCASP0_RX, &set); EDMA3SetPaRAM(${CC}, 40, &set);
      EDMA3EnableTransfer(${CC}, EDMA3_CHA_MCASP0_RX, EDMA3_TRIG_MODE_EVENT);
      for (;;) { wait_for_block(); ${DROP} ${use('x')} }`;
    return expectTwins(program(body), C674X, [DROP], INVALIDATE);
  });

  it('starts only the channel that |= adds to the event set register', () => {
    const body = `${SENDING} EDMA3SetPaRAM(${CC}, 3, &set); ${fill('x')} ${SEND} REG(0x01C02210) |= 1 << 3;
      wait_for_dma(); ${bump('x')} REG(0x01C02210) |= 1 << 4;`;
    return expectTwins(program(body, REGISTER), C674X, [SEND], WRITE_BACK);
  });

  it('takes a function without source that is named so to make addresses global', () => {
    const body = `EDMA3_DRV_PaRAMRegs set = { 0 }; set.aCnt = 1024; set.bCnt = set.cCnt = 1;
      set.srcAddr = (unsigned)x; set.destAddr = l2_global_address((unsigned)near);
      EDMA3_DRV_setPaRAM(0, 1, &set); EDMA3_DRV_enableTransfer(0, 1, EDMA3_DRV_TRIG_MODE_MANUAL);`;
    return expectTwins(program(body), C66X, ['l2_global_address'], 'error dma-local-address');
  });
});

describe("EdmaMgr's fast copies", () => {
  it('repeat the shape of the last copy', () => {
    const body = `void *channel = EdmaMgr_alloc(1);
      EdmaMgr_copy2D1D(channel, y, near, 256, 2, 768); EdmaMgr_wait(channel);
      ${fill('x')} ${SEND} EdmaMgr_copyFast(channel, x, near);`;
    const source = program(body, arrays('.ext', 'y'));
    return expectTwins(source, C66X, ['x, 1024', 'x, 768'], WRITE_BACK);
  });

  it('repeat each of the linked ones', () => {
    const body = `void *channel = EdmaMgr_alloc(2), *from[2], *to[2]; int bytes[2];
      from[0] = from[1] = y; to[0] = to[1] = near; bytes[0] = 128; bytes[1] = 1024;
      EdmaMgr_copy1D1DLinked(channel, from, to, bytes, 2); EdmaMgr_wait(channel);
      from[1] = x; ${fill('x')} ${SEND} EdmaMgr_copyLinkedFast(channel, from, to, 2);`;
    const source = program(body, arrays('.ext', 'y'));
    return expectTwins(source, C66X, ['x, 1024', 'x, 128'], WRITE_BACK);
  });
});

describe('a transfer of rows', () => {
  const lastRow = 'CACHE_wbL2(x + 192, 128, CACHE_WAIT);';
  const drop = 'CACHE_invL2(x + 192, 128, CACHE_WAIT);';
  const readLastRow = 'for (i = 192; i < 224; i++) sum += x[i];';

  it.each([
    'DAT_copy2d(DAT_2D1D, x, near, 128, 2, 768)',
    'EdmaMgr_copy2D2D(channel, x, near, 128, 2, 768)',
    'EdmaMgr_copy2D2DSep(channel, x, near, 128, 2, 768, 128)',
  ])('%s reads its rows, and not the gap between them', (start) => {
    const body = `void *channel = EdmaMgr_alloc(1); ${fill('x')} CACHE_wbL2(x, 128, CACHE_WAIT); ${lastRow} ${start};`;
    return expectTwins(program(body), C66X, [lastRow], WRITE_BACK);
  });

  it.each([
    'DAT_wait(DAT_copy2d(DAT_1D2D, near, x, 128, 2, 768))',
    'EdmaMgr_copy1D2D(channel, near, x, 128, 2, 768); EdmaMgr_wait(channel)',
    'DAT_wait(DAT_fill(x + 192, 128, near))',
    'receive(x, 128, 2, 768)',
  ])('%s writes its rows, and not the gap between them', (start) => {
    const body = `void *channel = EdmaMgr_alloc(1); sum = x[100] + x[200]; ${drop} ${start};
      sum += x[100]; ${readLastRow}`;
    const receive = {
      does: 'transfer',
      destination: 0,
      bytes: 1,
      lines: 2,
      destinationPitch: 3,
      wait: { value: 1 },
    };
    const files = { 'stallscope.json': JSON.stringify({ calls: { receive } }) };
    return expectTwins(program(body), { ...C66X, files }, [drop], INVALIDATE);
  });
});

it.each([
  ['CacheP_wb(x, 1024);', 'CacheP_Inv(x, 1024);'],
  ['CacheP_wb(x, 1024, CacheP_TYPE_ALL);', 'CacheP_inv(x, 1024, CacheP_TYPE_ALL);'],
])('%s and %s serve a channel that the CSL maps and starts', async (send, drop) => {
  const move = `#include <ti/csl/csl_edma3.h>
    void move(unsigned from, unsigned to) { CSL_Edma3Obj object; CSL_Status status;
      CSL_Edma3Handle module = CSL_edma3Open(&object, 1, 0, &status);
      CSL_TpccRegs *cc = (CSL_TpccRegs *)CSL_EDMA1CC_REGS;
      CSL_edma3MapDMAChannelToParamBlock(module, 2, 20);
      cc->PARAMSET[20].OPT = 4; cc->PARAMSET[20].SRC = from; cc->PARAMSET[20].DST = to;
      cc->PARAMSET[20].A_B_CNT = 1 << 16 | 1024; cc->PARAMSET[20].CCNT = 1;
      CSL_edma3SetDMAChannelEvent(module, CSL_EDMA3_REGION_GLOBAL, 2); wait_for_dma(); }`;
  const local = '(unsigned)near + 0x10000000';
  const body = `${bump('x')} ${send} move((unsigned)x, ${local}); ${use('x')} ${drop} move(${local}, (unsigned)x); ${use('x')}`;
  await expectTwins(program(body, move), C66X, [drop], INVALIDATE);
  expect(await verdictsOn(program(body.replace(send, ''), move), C66X)).toContain(WRITE_BACK);
});
