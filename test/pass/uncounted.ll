; RUN: %opt -passes=drts-instrument,drts-lower %s | FileCheck %s

@choice = ifunc void (), ptr @resolver

; CHECK-LABEL: define ptr @resolver(
; CHECK-NOT: __drts
define ptr @resolver() {
  %f = load ptr, ptr null
  ret ptr %f
}

; CHECK-LABEL: @naked(
; CHECK-NOT: __drts
define void @naked() naked {
  call void asm sideeffect "ret", ""()
  unreachable
}

; Callers take the program's own strlen for the library's, and keep the budget in a register.
; CHECK-LABEL: define i64 @strlen(
; CHECK: [[SAVED:%.*]] = load i64
; CHECK: store i64 4611686018427387904
; CHECK: call i64 @helper
; CHECK: store i64 [[SAVED]]
; CHECK-NEXT: ret
declare i64 @helper(ptr)
define i64 @strlen(ptr %text) {
  %length = call i64 @helper(ptr %text)
  ret i64 %length
}
