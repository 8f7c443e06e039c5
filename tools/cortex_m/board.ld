/* The MPS2 board with the AN386 or AN500 image, as QEMU models it. Everything is loaded in place. */
MEMORY { CODE (rx) : ORIGIN = 0, LENGTH = 4M  DATA (rw) : ORIGIN = 0x20000000, LENGTH = 4M }
PROVIDE(reset = _start); /* unless fpu.c is linked */
SECTIONS {
    .text : { LONG(ORIGIN(DATA) + LENGTH(DATA)) LONG(reset | 1) *(.text*) *(.rodata*) KEEP(*(.init)) KEEP(*(.fini)) } > CODE
    .ARM.exidx : { *(.ARM.exidx*) } > CODE
    .data : { *(.data*) } > DATA
    .bss : { __bss_start__ = .; *(.bss*) *(COMMON) __bss_end__ = .; } > DATA
    end = ALIGN(8);
    __end__ = end;
}
