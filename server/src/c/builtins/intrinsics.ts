/** Prototypes as C text, from rows of `result(parameters)` and the names that have that signature. */
export function prototypes(signatures: Record<string, string>): string {
  return Object.entries(signatures)
    .flatMap(([signature, names]) => {
      const open = signature.indexOf('(');
      const [result, parameters] = [signature.slice(0, open), signature.slice(open)];
      return names
        .trim()
        .split(/\s+/)
        .map((name) => `${result} ${name}${parameters};`);
    })
    .join('\n');
}

/** The C6000 intrinsics of SPRU187 and SPRUI04, grouped by signature. */
export const C6000_INTRINSICS = prototypes({
  'void(int)': '_nassert',
  'unsigned(void)': '_disable_interrupts _enable_interrupts',
  'void(unsigned)': '_restore_interrupts',
  'void(void)': '_mfence',
  'int(int)': '_abs _abs2 _mvd',
  'unsigned(int)': '_norm',
  'unsigned(unsigned)': `_bitc4 _bitr _deal _shfl _swap2 _swap4 _unpkhu4 _unpklu4 _xpnd2 _xpnd4`,
  'int(int, int)': `_add2 _add4 _avg2 _cmpeq2 _cmpeq4 _cmpgt2 _cmplt2 _dotp2 _dotpn2 _extr _gmpy4
    _max2 _min2 _mpy _mpyh _mpyhl _mpylh _mpy32 _mpyhir _mpylir _mpyihr _mpyilr _sadd _sadd2 _smpy
    _smpyh _smpyhl _smpylh _smpy32 _spack2 _sshvl _sshvr _ssub _ssub2 _sub2 _sub4 _subabs4 _land
    _landn _lor`,
  'int(int, unsigned)': `_dotpnrsu2 _dotprsu2 _dotpsu4 _mpysu _mpyhsu _mpyhslu _mpylshu _shr2 _sshl
    _saddsu2`,
  'int(unsigned, int)': '_mpyus _mpyhus _mpyhuls _mpyluhs _saddus2 _dotpus4 _dotprus2 _dotpnrus2',
  'unsigned(int, int)': '_spacku4 _rpack2',
  'unsigned(unsigned, int)': '_clrr _setr _extur',
  'unsigned(unsigned, unsigned)': `_avgu4 _cmpgtu4 _cmpltu4 _cmpyr _cmpyr1 _dotpu4 _gmpy _lmbd _maxu4
    _minu4 _mpyu _mpyhu _mpyhlu _mpylhu _pack2 _packh2 _packh4 _packhl2 _packl4 _packlh2 _rotl
    _saddu4 _shlmb _shrmb _shru2 _subc _xormpy _shl2`,
  'int(int, unsigned, unsigned)': '_ext',
  'unsigned(unsigned, unsigned, unsigned)': '_clr _set _extu',
  'int(__int40_t)': '_sat',
  'unsigned(__int40_t)': '_lnorm',
  '__int40_t(__int40_t)': '_labs',
  '__int40_t(int, __int40_t)': '_lsadd _lssub',
  '__int40_t(int, int)': '_ldotp2',
  '__int40_t(double)': '_dtol',
  'double(__int40_t)': '_ltod',
  'unsigned(double)': '_hi _lo',
  'unsigned(long long)': '_hill _loll',
  'unsigned(float)': '_ftoi',
  'float(unsigned)': '_itof',
  'float(float)': '_fabsf _rcpsp _rsqrsp',
  'float(double)': '_hif _lof _hif2 _lof2',
  'int(float)': '_spint',
  'int(double)': '_dpint',
  'double(double)': '_fabs _rcpdp _rsqrdp',
  'double(unsigned, unsigned)': '_itod _mpyu4',
  'double(int, int)': '_mpy2 _mpyhi _mpyli _mpyid _mpysu4 _smpy2',
  'double(float, float)': '_ftod _ftof2 _mpysp2dp',
  'double(float, double)': '_mpyspdp',
  'double(long long)': '_lltod _lltof2 _dintsp _dintspu',
  'double(unsigned)': '_dinthsp _dinthspu',
  'double(double, double)': '_daddsp _dsubsp _dmpysp _complex_mpysp _complex_conjugate_mpysp',
  'long long(double)': '_dtoll _f2toll _dspint',
  'unsigned(__float2_t)': '_dspinth',
  'long long(unsigned)': '_unpkbu4 _unpkh2 _unpkhu2 _dxpnd2 _dxpnd4',
  'long long(int, int)': `_addsub _saddsub _mpy2ll _mpyhill _mpylill _mpyihll _mpyilll _mpyidll _mpy32ll
    _mpy2ir _smpy2ll _dmvd`,
  'long long(int, unsigned)': '_mpy32su _mpysu4ll',
  'long long(unsigned, int)': '_mpy32us _mpyus4ll',
  'long long(unsigned, unsigned)': `_itoll _addsub2 _saddsub2 _cmpy _ddotp4 _dmv _dpack2 _dpackx2 _mpy32u
    _mpyu4ll _shfl3 _mpyu2`,
  'long long(long long)': '_dcrot90 _dcrot270',
  'long long(long long, unsigned)': '_ddotph2 _ddotpl2 _dshl _dshl2 _dshr _dshr2 _dshru _dshru2',
  'unsigned(long long, unsigned)': '_ddotph2r _ddotpl2r',
  'long long(long long, long long)': `_dadd _dadd2 _dapys2 _davg2 _davgnr2 _davgnru4 _davgu4 _dccmpyr1
    _dcmpyr1 _dmax2 _dmaxu4 _dmin2 _dminu4 _dpackh2 _dpackh4 _dpackhl2 _dpackl2 _dpackl4 _dpacklh2
    _dpacklh4 _dsadd _dsadd2 _dspacku4 _dssub _dssub2 _dsub _dsub2 _ccmpy32r1 _cmpy32r1 _dotp4hll
    _dotpsu4hll`,
  'long long(int, long long)': '_dadd_c',
  'int(long long, long long)': '_dotp4h _dotpsu4h',
  'unsigned(long long, long long)': '_dcmpeq2 _dcmpeq4 _dcmpgt2 _dcmpgtu4',
  '__x128_t(long long, long long)':
    '_llto128 _dccmpy _dcmpy _dmpy2 _dmpysu4 _dmpyu2 _dmpyu4 _dsmpy2',
  '__x128_t(double, double)': '_dto128 _f2to128 _cmpysp',
  '__x128_t(unsigned, unsigned, unsigned, unsigned)': '_ito128',
  '__x128_t(float, float, float, float)': '_fto128',
  '__x128_t(unsigned)': '_dup32_128',
  '__x128_t(long long, __x128_t)': '_cmatmpy _ccmatmpy',
  '__x128_t(__x128_t, __x128_t)': '_qmpy32 _qmpysp _qsmpy32r1',
  'long long(long long, __x128_t)': '_cmatmpyr1 _ccmatmpyr1',
  'long long(__x128_t, __x128_t)': '_ddotp4h _ddotpsu4h',
  'long long(__x128_t)': '_hi128 _lo128',
  'double(__x128_t)': '_hid128 _lod128 _hif2_128 _lof2_128',
  'unsigned(__x128_t, unsigned)': '_get32_128',
  'float(__x128_t, unsigned)': '_get32f_128',
});

export const C6000_CONTROL_REGISTERS = `AMR CSR IFR ISR ICR IER ISTP IRP NRP GFPGFR FADCR FAUCR FMCR
  DIER TSCL TSCH ARP ILC RILC REP PCE1 DNUM SSR GPLYA GPLYB TSR ITSR NTSR ECR EFR IERR`
  .split(/\s+/)
  .map((name) => `extern __cregister volatile unsigned int ${name};`)
  .join('\n');
