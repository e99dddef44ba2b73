-stack 0x1000
-heap  0x1000

MEMORY
{
    L2SRAM   : origin = 0x00800000, length = 0x00080000
    MSMCSRAM : origin = 0x0C000000, length = 0x00400000
    DDR3     : origin = 0x80000000, length = 0x20000000
}

SECTIONS
{
    .text     > L2SRAM
    .const    > L2SRAM
    .switch   > L2SRAM
    .cinit    > L2SRAM
    .cio      > L2SRAM
    .stack    > L2SRAM
    .sysmem   > L2SRAM
    .far      > L2SRAM
    .fardata  > L2SRAM

    GROUP
    {
        .neardata
        .rodata
        .bss
    } > L2SRAM
}
