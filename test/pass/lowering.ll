; RUN: %opt -passes=drts-instrument,drts-lower -mtriple=aarch64-linux-gnu %s \
; RUN:   | FileCheck %s --check-prefixes=CHECK,BRANCH
; RUN: %opt -passes=drts-instrument,drts-lower %s | FileCheck %s --check-prefixes=CHECK,X86
; RUN: %opt -passes=drts-instrument,drts-lower -drts-fast-paths=off %s | FileCheck %s --check-prefix=PLAIN

target triple = "x86_64-pc-linux-gnu"

; The budget is a register in the loop, and the hot path through it has one subtraction.
; CHECK-LABEL: define void @f(
; CHECK: loop:
; CHECK-NEXT: phi i64 {{.*}}
; CHECK-NOT: budget
; CHECK: hot:
; CHECK-NOT: budget
; CHECK: cold:
; CHECK: add i64 %budget{{.*}}, -2
; CHECK: latch:
; BRANCH: [[LEFT:%budget[0-9]*]] = add i64 %budget{{.*}}, -3
; BRANCH-NEXT: %spent = icmp slt i64 [[LEFT]], 0
; BRANCH-NEXT: br i1 %spent
; BRANCH: store i64 [[LEFT]]
; BRANCH-NEXT: call {{.*}} @{{.*}}(ptr @drts.site)
; BRANCH: load i64
; X86-NEXT: phi i64
; X86-NEXT: call i64 asm {{.*}} "subq $$3, $0\0Ajl {{.*}}(ptr @drts.site, i64 %budget
; X86-NEXT: br i1 %more

; PLAIN: loop:
; PLAIN: sub i64 %budget{{.*}}, 1
; PLAIN: hot:
; PLAIN: sub i64 %budget{{.*}}, 1
; PLAIN: cold:
; PLAIN: sub i64 %budget{{.*}}, 3
; PLAIN: latch:
; PLAIN: sub i64 %budget{{.*}}, 1
define void @f(ptr %p, i1 %usual, i1 %more) {
entry:
  br label %loop
loop:
  br i1 %usual, label %hot, label %cold, !prof !0
hot:
  store volatile i32 0, ptr %p
  br label %latch
cold:
  store volatile i32 1, ptr %p
  store volatile i32 2, ptr %p
  store volatile i32 3, ptr %p
  br label %latch
latch:
  br i1 %more, label %loop, label %done
done:
  ret void
}

!0 = !{!"branch_weights", i32 100, i32 1}
