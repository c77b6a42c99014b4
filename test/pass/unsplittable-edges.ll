; The two targets of a computed jump expect different offsets, and its edges can hold no code. So the
; budget must not be adjusted in memory before the jump, where both would see that.
; RUN: %opt -passes=drts-lower %s | FileCheck %s

target triple = "x86_64-pc-linux-gnu"

declare void @drts.charge(i64)
declare void @work()

; CHECK: second:
; CHECK-NOT: store
; CHECK: indirectbr
define void @f(i1 %c, ptr %target) {
entry:
  br i1 %c, label %first, label %second
first:
  call void @work()
  call void @drts.charge(i64 1)
  indirectbr ptr %target, [label %left, label %other]
second:
  call void @work()
  call void @drts.charge(i64 5)
  indirectbr ptr %target, [label %left, label %right]
other:
  call void @work()
  call void @drts.charge(i64 9)
  indirectbr ptr %target, [label %right]
left:
  call void @work()
  ret void
right:
  call void @work()
  ret void
}
