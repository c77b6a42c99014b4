; RUN: %opt -passes=drts-select-charges %s | FileCheck %s
; RUN: %opt -passes=drts-select-charges -drts-preempt=access %s | FileCheck %s --check-prefix=ACCESS
; RUN: %opt -passes=drts-select-charges -drts-fast-paths=off %s | not grep ' = select'

declare void @drts.charge(i64)

; CHECK-LABEL: @cheap_arm(
; CHECK: %ticks = select i1 %c, i64 3, i64 0
; CHECK-NEXT: call void @drts.charge(i64 %ticks)
; CHECK: then:
; CHECK-NEXT: br label %join
define i32 @cheap_arm(i1 %c, i32 %x) {
entry:
  br i1 %c, label %then, label %join
then:
  %y = add i32 %x, 1
  call void @drts.charge(i64 3)
  br label %join
join:
  %r = phi i32 [ %y, %then ], [ %x, %entry ]
  ret i32 %r
}

; CHECK-LABEL: @shared_join(
; CHECK: %ticks = select i1 %d, i64 3, i64 0
define i32 @shared_join(i1 %c, i1 %d, i32 %x) {
entry:
  br i1 %c, label %second, label %join
second:
  br i1 %d, label %then, label %join
then:
  %y = add i32 %x, 1
  call void @drts.charge(i64 3)
  br label %join
join:
  %r = phi i32 [ %y, %then ], [ %x, %second ], [ %x, %entry ]
  ret i32 %r
}

; CHECK-LABEL: @loading_arm(
; CHECK: %ticks = select i1 %c, i64 3, i64 0
; ACCESS-LABEL: @loading_arm(
; ACCESS: then:
; ACCESS-NEXT: load
; ACCESS-NEXT: call void @drts.charge(i64 3)
define i32 @loading_arm(i1 %c, ptr dereferenceable(4) align 4 %p) {
entry:
  br i1 %c, label %then, label %join
then:
  %y = load i32, ptr %p
  call void @drts.charge(i64 3)
  br label %join
join:
  %r = phi i32 [ %y, %then ], [ 0, %entry ]
  ret i32 %r
}
