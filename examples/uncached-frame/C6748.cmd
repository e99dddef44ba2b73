-stack 0x1000
-heap  0x1000

MEMORY
{
    L2SRAM : origin = 0x11800000, length = 0x00040000
    DDR2   : origin = 0xC0000000, length = 0x08000000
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
    .frames   > DDR2

    GROUP
    {
        .neardata
        .rodata
        .bss
    } > L2SRAM
}
