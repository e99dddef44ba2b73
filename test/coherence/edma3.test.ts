import { describe, it } from 'vitest';
import { arrays, bump, fill, program, use } from './support';
import { C66X, C674X, expectTwins } from './twins';

const WRITE_BACK = 'CACHE_wbL2(x, 1024, CACHE_WAIT);';
const INVALIDATE = 'CACHE_invL2(x, 1024, CACHE_WAIT);';
const GLOBAL_NEAR = '(unsigned)near + 0x10000000';

/** Channel 3 of the second controller, with set 9, which is not its own. */
function withCsl(from: string, to: string, body: string): string {
  return program(
    `CSL_Edma3ChannelObj object; CSL_Edma3ChannelAttr wanted; CSL_Status status;
    CSL_Edma3ChannelHandle channel; CSL_Edma3ParamHandle set; CSL_Edma3ParamSetup setup;
    wanted.chaNum = 3;
    channel = CSL_edma3ChannelOpen(&object, CSL_TPCC_1, &wanted, &status);
    CSL_edma3HwChannelSetupParam(channel, 9);
    set = CSL_edma3GetParamHandle(channel, 9, &status);
    setup.option = CSL_EDMA3_OPT_MAKE(CSL_EDMA3_ITCCH_DIS, CSL_EDMA3_TCCH_DIS, 0, 1, 3, 0, 0, 0, CSL_EDMA3_SYNC_AB, 0, 0);
    setup.srcAddr = ${from}; setup.dstAddr = ${to};
    setup.aCntbCnt = CSL_EDMA3_CNT_MAKE(64, 16); setup.srcDstBidx = CSL_EDMA3_BIDX_MAKE(64, 64);
    setup.linkBcntrld = CSL_EDMA3_LINKBCNTRLD_MAKE(CSL_EDMA3_LINK_NULL, 0); setup.srcDstCidx = 0; setup.cCnt = 1;
    if (CSL_edma3ParamSetup(set, &setup) != CSL_SOK) return 1;
    ${body}`,
    '#include <ti/csl/csl_edma3.h>',
  );
}

describe('the EDMA3 calls of the CSL', () => {
  const start = 'CSL_edma3HwChannelControl(channel, CSL_EDMA3_CMD_CHANNEL_SET, 0);';
  const sending = withCsl('(unsigned)x', GLOBAL_NEAR, fill('x') + WRITE_BACK + start);

  it('move all arrays of the mapped set', () =>
    expectTwins(sending, C66X, ['x, 1024', 'x, 896'], 'error missing-writeback'));

  it('need global addresses', () =>
    expectTwins(sending, C66X, [' + 0x10000000'], 'error dma-local-address'));

  it('start a QDMA channel when its trigger word is written', () => {
    const body = `CSL_edma3HwChannelSetupTriggerWord(channel, 7);
      CSL_edma3HwChannelControl(channel, CSL_EDMA3_CMD_CHANNEL_ENABLE, 0);
      ${use('x')} CSL_edma3ParamWriteWord(set, 7, 1); wait_for_dma(); ${INVALIDATE} ${use('x')}`;
    return expectTwins(
      withCsl(GLOBAL_NEAR, '(unsigned)x', body),
      C66X,
      [INVALIDATE],
      'error missing-invalidate',
    );
  });
});

it("KeyStone's register overlay is followed through a helper", () => {
  const helper = `#include <ti/csl/csl_edma3.h>
    CSL_TpccRegs *controllers[] = { (CSL_TpccRegs *)CSL_EDMA0CC_REGS, (CSL_TpccRegs *)CSL_EDMA1CC_REGS };
    void move(CSL_TpccRegs *cc, int channel, unsigned from, unsigned to) {
      cc->TPCC_DCHMAP[channel] = 20 << 5;
      cc->PARAMSET[20].OPT = 4; cc->PARAMSET[20].SRC = from; cc->PARAMSET[20].DST = to;
      cc->PARAMSET[20].A_B_CNT = CSL_EDMA3_CNT_MAKE(1024, 1); cc->PARAMSET[20].CCNT = 1;
      cc->TPCC_ESR = 1 << channel;
      while (!(cc->TPCC_IPR & 1 << channel));
    }`;
  const body = `${fill('x')} ${WRITE_BACK} move(controllers[1], 2, (unsigned)x, ${GLOBAL_NEAR});`;
  return expectTwins(program(body, helper), C66X, [WRITE_BACK], 'error missing-writeback');
});

describe('a chained channel', () => {
  const sets = (options: string, load: (channel: number) => string): string =>
    `set.opt = ${options}; set.srcAddr = (unsigned)near; set.destAddr = (unsigned)near + 512; set.aCnt = 512;
    set.bCnt = set.cCnt = 1; set.linkAddr = 0xFFFF; ${load(1)}
    set.opt = 0; set.srcAddr = (unsigned)x; ${load(2)} ${bump('x')} ${WRITE_BACK}`;

  it('is started by the completion code', () => {
    const body = `EDMA3CCPaRAMEntry set = { 0 };
      ${sets('1 << 22 | 2 << 12', (channel) => `EDMA3SetPaRAM(0x01C00000, ${channel}, &set);`)}
      EDMA3SetEvt(0x01C00000, 1);`;
    return expectTwins(program(body), C674X, [WRITE_BACK], 'error missing-writeback');
  });

  it('is started after EDMA3_DRV_chainChannel, also in a circle', () => {
    const body = `EDMA3_DRV_PaRAMRegs set = { 0 };
      ${sets('0', (channel) => `EDMA3_DRV_setPaRAM(driver, ${channel}, &set);`)}
      EDMA3_DRV_chainChannel(driver, 1, 2, 0); EDMA3_DRV_chainChannel(driver, 2, 1, 0);
      EDMA3_DRV_enableTransfer(driver, 1, EDMA3_DRV_TRIG_MODE_MANUAL);`;
    return expectTwins(
      program(body, 'void *driver;'),
      C674X,
      [WRITE_BACK],
      'error missing-writeback',
    );
  });
});

it("EdmaMgr's linked copies move as many entries as they are told", () => {
  const body = `void *from[2], *to[2]; int bytes[2];
    from[0] = y; from[1] = x; to[0] = to[1] = near; bytes[0] = bytes[1] = 1024; ${fill('x')}
    EdmaMgr_copy1D1DLinked(EdmaMgr_alloc(2), from, to, bytes, 1);`;
  return expectTwins(
    program(body, arrays('.ext', 'y')),
    C66X,
    ['bytes, 1', 'bytes, 2'],
    'error missing-writeback',
  );
});
