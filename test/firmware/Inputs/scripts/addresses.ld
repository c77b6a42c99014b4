SECTIONS {
  .text 0 : { KEEP(*(.isr_vector)) *(.text*) *(.rodata*) }
  .ARM.exidx : { *(.ARM.exidx*) }
  _sidata = ALIGN(4);
  .data 0x20000000 : AT(_sidata) { _sdata = .; *(.data*) _edata = .; }
  .bss : { *(.bss*) _ebss = .; }
  _estack = 0x20010000;
}
