; A cycle with two entries is no loop to LoopInfo, and still gets a poll.
; RUN: %opt -passes=drts-instrument %s | FileCheck %s

; CHECK-LABEL: @f(
; CHECK: left:
; CHECK-NEXT: call void @drts.charge(i64 1)
; CHECK-NEXT: br i1
; CHECK: right:
; CHECK-NEXT: call void @drts.charge(i64 1)
; CHECK-NEXT: call void @drts.poll(
define void @f(i1 %a, i1 %b) {
entry:
  br i1 %a, label %left, label %right
left:
  br i1 %b, label %right, label %done
right:
  br i1 %b, label %left, label %done
done:
  ret void
}
