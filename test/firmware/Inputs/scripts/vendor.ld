/* It uses a region before it has defined it, which only GNU ld allows. */
_estack = ORIGIN(RAM) + LENGTH(RAM);
MEMORY
{
  FAST (xrw) : ORIGIN = 0x20100000, LENGTH = 64K
  RAM  (xrw) : ORIGIN = 0x20000000, LENGTH = 128K
  ROM  (rx)  : ORIGIN = 0, LENGTH = 1M
}
SECTIONS
{
  .isr_vector : { KEEP(*(.isr_vector)) } >ROM
  .text : { *(.text*) *(.rodata*) *(.data.rel.ro*) } >ROM
  .ARM : { *(.ARM.exidx*) } >ROM
  _sidata = LOADADDR(.data);
  /* .data : { *(.data) } comes next. */
  .data :
  {
    . = ALIGN(4);
    _sdata = .;
    *(.data) *(.data.*)
    _edata = .;
  } >RAM AT> ROM
  .bss : { *(.bss*) _ebss = .; } >RAM
}
