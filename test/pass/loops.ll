; RUN: %opt -passes=drts-instrument %s | FileCheck %s

declare void @unknown()

; CHECK-LABEL: @back_edge(
; CHECK: loop:
; CHECK: call void @drts.charge(i64 2)
; CHECK-NEXT: call void @drts.poll(
; CHECK-NEXT: br i1
; CHECK-NOT: @drts
; CHECK: ret
define void @back_edge(i32 %n) {
entry:
  br label %loop
loop:
  %i = phi i32 [ 0, %entry ], [ %next, %loop ]
  %next = add i32 %i, 1
  %more = icmp slt i32 %next, %n
  br i1 %more, label %loop, label %done
done:
  ret void
}

; CHECK-LABEL: @empty_loop_takes_time(
; CHECK: call void @drts.charge(i64 1)
; CHECK-NEXT: call void @drts.poll(
define void @empty_loop_takes_time() {
entry:
  br label %loop
loop:
  br label %loop
}

; The poll that the call needs is made once, before the loop.
; CHECK-LABEL: @call_in_loop(
; CHECK-NEXT: entry:
; CHECK-NEXT: call void @drts.poll(
; CHECK: loop:
; CHECK-NEXT: call void @drts.charge(i64 20)
; CHECK-NEXT: call void @unknown()
define void @call_in_loop() {
entry:
  br label %loop
loop:
  call void @unknown()
  br label %loop
}
