/* Its symbols are outside the sections. */
SECTIONS {
  .text 0 : { KEEP(*(.isr_vector)) *(.text*) *(.rodata*) }
  .ARM.exidx : { *(.ARM.exidx*) }
  _sidata = ALIGN(4);
  . = 0x20000000;
  _sdata = .;
  .data : AT(_sidata) { *(.data*) }
  _edata = .;
  .bss : { *(.bss*) }
  _ebss = .;
  _estack = 0x20010000;
}
