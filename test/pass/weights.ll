; Each class of instruction costs its own weight. The file gives each class a digit of the total.
; RUN: %opt -passes=drts-instrument -drts-count=optimized -drts-weights=%S/Inputs/digits.json %s | FileCheck %s
; RUN: %opt -passes=drts-instrument -drts-count=optimized %s | FileCheck %s --check-prefix=DEFAULT

; CHECK-LABEL: @integers(
; CHECK: call void @drts.charge(i64 122)
; DEFAULT-LABEL: @integers(
; DEFAULT: call void @drts.charge(i64 18)
define i32 @integers(i32 %a, i32 %b) {
  %sum = add i32 %a, %b
  %less = icmp slt i32 %sum, 0
  %chosen = select i1 %less, i32 %a, i32 %b
  %product = mul i32 %chosen, %b
  %by_constant = udiv i32 %product, 7
  %quotient = sdiv i32 %by_constant, %b
  ret i32 %quotient
}

; CHECK-LABEL: @floats(
; CHECK: call void @drts.charge(i64 12000)
define double @floats(double %a, i32 %b) {
  %converted = sitofp i32 %b to double
  %sum = fadd double %a, %converted
  %quotient = fdiv double %sum, %a
  ret double %quotient
}

; CHECK-LABEL: @memory(
; CHECK: call void @drts.charge(i64 1200000)
define void @memory(ptr %p) {
  %a = load i32, ptr %p
  %b = load volatile i32, ptr %p
  store i32 %a, ptr %p
  ret void
}

; DEFAULT-LABEL: @atomics_and_assembly(
; DEFAULT: call void @drts.charge(i64 36)
define void @atomics_and_assembly(ptr %p) {
  %old = atomicrmw add ptr %p, i32 1 seq_cst
  store atomic i32 %old, ptr %p release, align 4
  call void asm sideeffect "nop; nop; nop", ""()
  ret void
}

; CHECK-LABEL: @casts_and_addresses_are_free(
; CHECK-NOT: @drts
; CHECK: ret
define ptr @casts_and_addresses_are_free(ptr %p, i32 %i) {
  %wide = sext i32 %i to i64
  %element = getelementptr i32, ptr %p, i64 %wide
  ret ptr %element
}
