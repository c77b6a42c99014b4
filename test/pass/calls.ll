; Calls are polled only as far as G requires.
; RUN: %opt -passes=drts-instrument %s | FileCheck %s

; CHECK-LABEL: @leaf(
; CHECK-NOT: @drts.poll
define i32 @leaf(i32 %x) {
  %y = add i32 %x, 1
  ret i32 %y
}

; CHECK-LABEL: @calls_leaf(
; CHECK-NEXT: call void @drts.charge(i64 4)
; CHECK-NEXT: call i32 @leaf
; CHECK-NOT: @drts.poll
define i32 @calls_leaf(i32 %x) {
  %y = call i32 @leaf(i32 %x)
  %z = add i32 %y, 1
  ret i32 %z
}

; Recursion polls on the way down, and on the way back up.
; CHECK-LABEL: @recursive(
; CHECK: call void @drts.poll(
; CHECK-NEXT: call i32 @recursive
; CHECK: call void @drts.poll(
; CHECK-NEXT: ret
define i32 @recursive(i32 %x) {
  %y = call i32 @recursive(i32 %x)
  %z = add i32 %y, 1
  ret i32 %z
}

; CHECK-LABEL: @indirect(
; CHECK: call void @drts.poll(
; CHECK-NEXT: call void %callee
define void @indirect(ptr %callee) {
  call void %callee()
  ret void
}

; The linker may pick another body.
; CHECK-LABEL: @calls_weak(
; CHECK: call void @drts.poll(
; CHECK-NEXT: call void @replaceable
define void @calls_weak() {
  call void @replaceable()
  ret void
}
define weak void @replaceable() {
  ret void
}

; A library may call it a million times in a row.
; CHECK-LABEL: @compare(
; CHECK: call void @drts.poll(
; CHECK-NEXT: ret
define internal i32 @compare(ptr %a, ptr %b) {
  %x = load i32, ptr %a
  ret i32 %x
}
declare void @qsort(ptr, i64, i64, ptr)
define void @sorts(ptr %items) {
  call void @qsort(ptr %items, i64 9, i64 4, ptr @compare)
  ret void
}

; Another file's copy of this inline function cannot see the body of @leaf.
; CHECK-LABEL: @inline_function.drts(
; CHECK-NEXT: call void @drts.charge(i64 20)
; CHECK-NEXT: call void @drts.poll(
define linkonce_odr i32 @inline_function(i32 %x) {
  %y = call i32 @leaf(i32 %x)
  ret i32 %y
}
