/* Options, symbols and every form of MEMORY. */
-c -heap 0x2000 -stack 4*1024
--retain="*(.vectors)";
--diag_suppress=10068
-l rts6600_elf.lib
-l"C:\ti\dsplib\lib\dsplib.ae66"
..\objects\main.obj

#define RESERVED 0x200

guard = (0x100 << 2) | 3;
mode = guard > 4 ? ~guard & 0xFF : -1;

MEMORY
{
    PAGE 0:
    VECTORS (RX) : origin = 0x00800000, length = 200h, fill = 0xFFFFFFFF
    L2SRAM         o = end(VECTORS)  l = 0x80000 - size(VECTORS)
    FLASH : org = 0x70000000, len = 0x1000, vfill = 0, LAST(flash_last)
    FLASH_ECC : org = 0x71000000, len = 0x200, ECC = { input_range = FLASH }
    ALIAS
    {
        SRAM_CODE (RWX) : origin = 0x01000000
        SRAM_DATA (RW)  : origin = 0x20000000
    } length = 0x10000
    PAGE 1: DATA : origin = 0x400, length = 0x400 // words
}

ECC { flash_code : address_mask = 0xFFFFFFF8 hamming_mask = R4 mirroring = F021 }
