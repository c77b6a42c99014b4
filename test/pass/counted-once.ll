; Bitcode that is compiled again is not counted again.
; RUN: %opt -passes='default<O2>' %s | %opt -passes='default<O2>' | FileCheck %s

; CHECK: @llvm.global_ctors = appending global [1 x
; CHECK-LABEL: @f(
; CHECK: add i64 %budget, -12
; CHECK-NOT: add i64
; CHECK: ret
define i32 @f(i32 %a, i32 %b) {
  %quotient = sdiv i32 %a, %b
  ret i32 %quotient
}
