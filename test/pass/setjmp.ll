; A second return from setjmp closes a cycle that the CFG does not show.
; RUN: %opt -passes=drts-instrument %s | FileCheck %s
; RUN: %opt -passes=drts-instrument,drts-lower %s | FileCheck %s --check-prefix=LOWERED

declare i32 @_setjmp(ptr) returns_twice

; CHECK: call i32 @_setjmp
; CHECK-NEXT: call void @drts.poll(
; LOWERED: call i32 @_setjmp
; LOWERED-NEXT: @llvm.threadlocal.address.p0(ptr @__drts_budget)
; LOWERED-NEXT: load i64
define i32 @f(ptr %buffer) {
  %result = call i32 @_setjmp(ptr %buffer)
  ret i32 %result
}
