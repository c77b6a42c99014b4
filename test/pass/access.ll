; With --drts-preempt=access, a poll before each shared access has its address, size and direction.
; RUN: %opt -passes=drts-instrument -drts-preempt=access %s | FileCheck %s
; RUN: %opt -passes=drts-instrument %s | FileCheck %s --check-prefix=LOOP --implicit-check-not=@drts.poll.access
; LOOP: @drts.charge

target datalayout = "e-p:64:64"

@status = global [2 x i16] zeroinitializer
@table = constant i32 7

; A site's last field is its line, which is 0 here, and then two bits for the direction.
; CHECK-DAG: [[NAME:@.*]] = private constant [9 x i8] c"status+2\00"
; CHECK-DAG: [[READ:@drts.site[.0-9]*]] = {{.*}}[[NAME]] {{.*}}, i32 1 }
; CHECK-DAG: [[WRITE:@drts.site[.0-9]*]] = {{.*}}, i32 0, i32 {{-?[0-9]+}}, i32 2 }
; CHECK-DAG: [[BOTH:@drts.site[.0-9]*]] = {{.*}}, i32 3 }

; CHECK-LABEL: @shared(
; CHECK-NEXT: call void @drts.poll.access(ptr [[READ]], ptr {{.*}}@status{{.*}}, i64 2)
; CHECK-NEXT: load i16
; CHECK-NEXT: call void @drts.charge(i64 1)
; CHECK-NEXT: call void @drts.poll.access(ptr [[WRITE]], ptr %p, i64 8)
; CHECK-NEXT: store double
; CHECK: call void @drts.poll.access(ptr [[BOTH]], ptr %p, i64 4)
; CHECK-NEXT: atomicrmw
define void @shared(ptr %p) {
  %a = load i16, ptr getelementptr (i16, ptr @status, i64 1)
  store double 1.0, ptr %p
  %b = atomicrmw add ptr %p, i32 1 seq_cst
  ret void
}

; CHECK-LABEL: @copy(
; CHECK-NEXT: call void @drts.poll.access(ptr {{.*}}, ptr %from, i64 %n)
; CHECK-NEXT: call void @drts.poll.access(ptr [[WRITE]], ptr %to, i64 %n)
define void @copy(ptr %to, ptr %from, i64 %n) {
  call void @llvm.memcpy.p0.p0.i64(ptr %to, ptr %from, i64 %n, i1 false)
  ret void
}

; CHECK-LABEL: @private(
; CHECK-NOT: @drts.poll
define i32 @private() {
  %slot = alloca i32
  %x = load i32, ptr @table
  store i32 %x, ptr %slot
  ret i32 %x
}

; CHECK-LABEL: @escaped(
; CHECK: call void @drts.poll.access(ptr @drts.site{{[.0-9]*}}, ptr %slot, i64 4)
define void @escaped(ptr %out) {
  %slot = alloca i32
  store ptr %slot, ptr %out
  store i32 1, ptr %slot
  ret void
}
