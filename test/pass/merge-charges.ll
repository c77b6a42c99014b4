; Charges merge, but never across a point where the budget can be seen.
; RUN: %opt -passes=drts-merge-charges %s | FileCheck %s

declare void @drts.charge(i64)
declare void @drts.poll(ptr)
declare void @unknown()
declare double @sin(double)

; CHECK-LABEL: @f(
; CHECK-NEXT: call double @sin
; CHECK-NEXT: call void @drts.charge(i64 3)
; CHECK-NEXT: call void @drts.poll(
; CHECK-NEXT: call void @drts.charge(i64 4)
; CHECK-NEXT: call void @unknown()
; CHECK-NEXT: call void @drts.charge(i64 8)
define void @f() {
  call void @drts.charge(i64 1)
  call double @sin(double 1.0)
  call void @drts.charge(i64 2)
  call void @drts.poll(ptr null)
  call void @drts.charge(i64 4)
  call void @unknown()
  call void @drts.charge(i64 8)
  ret void
}
