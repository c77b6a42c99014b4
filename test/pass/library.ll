; Library calls are charged where they are made.
; RUN: %opt -passes=drts-instrument %s | FileCheck %s

declare double @sin(double)
declare double @pow(double, double)
declare ptr @memmove(ptr, ptr, i64)
declare void @unknown()
declare i32 @sched_yield()
declare void @log(ptr)

; CHECK-LABEL: @libm_by_function(
; CHECK-NOT: @drts.poll
; CHECK: call void @drts.charge(i64 80)
; CHECK-NOT: @drts.poll
define double @libm_by_function(double %x) {
  %a = call double @sin(double %x)
  %b = call double @llvm.sin.f64(double %a)
  %c = call double @pow(double %a, double %b)
  ret double %c
}

; CHECK-LABEL: @constant_size(
; CHECK: call void @drts.charge(i64 20)
define void @constant_size(ptr %to, ptr %from) {
  call void @llvm.memcpy.p0.p0.i64(ptr %to, ptr %from, i64 300, i1 false)
  ret void
}

; CHECK-LABEL: @variable_size(
; CHECK-NEXT: [[PADDED:%.*]] = add i64 %n, 31
; CHECK-NEXT: [[CHUNKS:%.*]] = lshr i64 [[PADDED]], 5
; CHECK-NEXT: [[TICKS:%.*]] = mul i64 [[CHUNKS]], 2
; CHECK-NEXT: call void @drts.charge(i64 [[TICKS]])
define void @variable_size(ptr %to, ptr %from, i64 %n) {
  call ptr @memmove(ptr %to, ptr %from, i64 %n)
  ret void
}

; CHECK-LABEL: @default_charge(
; CHECK-NEXT: call void @drts.charge(i64 20)
define void @default_charge() {
  call void @unknown()
  ret void
}

; The runtime adds its own charge.
; CHECK-LABEL: @intercepted(
; CHECK-NEXT: call void @drts.charge(i64 4)
define void @intercepted() {
  call i32 @sched_yield()
  ret void
}

; CHECK-LABEL: @same_name_as_libm(
; CHECK-NEXT: call void @drts.charge(i64 20)
; CHECK-NEXT: call void @drts.poll(
define void @same_name_as_libm(ptr %message) {
  call void @log(ptr %message)
  ret void
}
