; RUN: %opt -passes=drts-escapes %s | FileCheck %s --implicit-check-not='call void @__drts_unmodelled' --implicit-check-not='store ptr'

; CHECK-DAG: c"rdtsc\00"
; CHECK-DAG: c"rdrand\00"
; CHECK-DAG: c"cntvct_el0\00"
; CHECK-DAG: c"syscall\00"
; CHECK-DAG: c"codec::decode\00"

declare i64 @llvm.x86.rdtsc()
declare void @_ZN5codec6decodeEi(i32)
declare i64 @strlen(ptr)
declare ptr @_ZSt18_Rb_tree_incrementPSt18_Rb_tree_node_base(ptr)
declare void @_ZNSt9exceptionD2Ev(ptr)
declare i64 @strtol(ptr, ptr, i32)
declare ptr @malloc(i64)
declare i32 @pthread_mutex_lock(ptr)

; CHECK-LABEL: @unrepeatable(
; CHECK-COUNT-4: call void @__drts_unmodelled
define void @unrepeatable() {
  call i64 @llvm.x86.rdtsc()
  call i32 asm sideeffect "1: RDRAND $0; jnc 1b", "=r"()
  call i64 asm sideeffect "isb\0A\09mrs $0, cntvct_el0", "=r"()
  call void asm sideeffect "syscall", ""()
  ret void
}

; CHECK-LABEL: @harmless(
define void @harmless(ptr %p) {
  call void asm sideeffect "# no syscall here\0Acall rdtsc", ""()
  call i64 @strlen(ptr %p)
  call void @_ZNSt9exceptionD2Ev(ptr %p)
  call i64 @strtol(ptr %p, ptr null, i32 10)
  call ptr @malloc(i64 1)
  call ptr @_ZSt18_Rb_tree_incrementPSt18_Rb_tree_node_base(ptr %p)
  call i32 @pthread_mutex_lock(ptr %p)
  call void @unrepeatable()
  ret void
}

; CHECK-LABEL: @unknown(
; CHECK: store ptr @drts.site
; CHECK-NEXT: call void @_ZN5codec6decodeEi
; CHECK: store ptr @drts.site
; CHECK-NEXT: call void %f
define void @unknown(ptr %f) {
  call void @_ZN5codec6decodeEi(i32 0)
  call void %f()
  ret void
}
