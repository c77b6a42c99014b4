; The portable counter ignores the stack slots that the optimizer would remove.
; RUN: %opt -passes=drts-instrument %s | FileCheck %s -DTICKS=1
; RUN: %opt -passes=drts-instrument -drts-count=optimized %s | FileCheck %s -DTICKS=3

; CHECK: call void @drts.charge(i64 [[TICKS]])
define void @f(ptr %shared, i32 %x) {
  %slot = alloca [2 x i32]
  call void @llvm.lifetime.start.p0(i64 8, ptr %slot)
  %second = getelementptr i32, ptr %slot, i64 1
  store i32 %x, ptr %second
  %y = load i32, ptr %second
  store i32 %y, ptr %shared
  ret void
}
