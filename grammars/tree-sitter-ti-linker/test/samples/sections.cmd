/* Every form of SECTIONS. */
SECTIONS
{
    "vectors" > 0x00800000
    .text:hot : > L2SRAM, align(32)
    .text >> L2SRAM | DDR3
    .stack : {} > L2SRAM (HIGH)
    .boot : 0x400 { boot.obj(.text) }
    .trace (NOLOAD) : {} > (RW) PAGE 1
    .far:scratch align = 256 > DDR3, type = NOINIT
    table : fill = 0 { . += 0x100; table_end = .; } palign(power2)

    .fast :
    {
        -l rts*.lib<memcpy*.obj, memset.obj>(.text)
        "../lib/fir.lib"(.text:optimized) { SIZE(fir_size) }
        *(.fast:*)
        . = align(8);
    } load = DDR3, run = L2SRAM, table(fast_table, compression = off), RUN_START(fast)

    GROUP (NEAR_DP) { .neardata .rodata .bss } > L2SRAM

    UNION : run = L2SRAM
    {
        .encode : load = DDR3
        GROUP { .decode .decode_tables } load > DDR3
    }
}
