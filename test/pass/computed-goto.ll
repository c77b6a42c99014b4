; A back edge that cannot be split is polled at its target, and lowered in place.
; RUN: %opt -passes=drts-instrument %s | FileCheck %s
; RUN: %opt -passes=drts-instrument,drts-lower %s | FileCheck %s --check-prefix=LOWERED

; CHECK: again:
; CHECK-NEXT: call void @drts.poll(
; CHECK: call void @drts.charge(i64 2)
; CHECK-NEXT: indirectbr
; LOWERED: indirectbr ptr %target, [label %again, label %done]
define void @f(ptr %program) {
entry:
  br label %again
again:
  %target = load volatile ptr, ptr %program
  indirectbr ptr %target, [label %again, label %done]
done:
  ret void
}
