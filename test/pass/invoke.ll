; RUN: %opt -passes=drts-instrument %s | FileCheck %s
; RUN: %opt -passes=drts-instrument,drts-lower %s | FileCheck %s --check-prefix=LOWERED

declare void @may_throw()
declare i32 @__gxx_personality_v0(...)

; What follows the call is charged only if the call returns. The landing pad polls at once.
; CHECK: call void @drts.charge(i64 20)
; CHECK: invoke void @may_throw()
; CHECK: returned:
; CHECK: call void @drts.charge(i64 1)
; CHECK: landingpad
; CHECK-NEXT: cleanup
; CHECK-NEXT: call void @drts.poll(

; The budget is in memory during the call, and again when the exception goes on.
; LOWERED: store i64 %budget
; LOWERED: invoke void @may_throw()
; LOWERED: landingpad
; LOWERED: = load i64
; LOWERED: add i64 %budget{{.*}}, -1
; LOWERED: store i64 %budget
; LOWERED-NEXT: resume
define void @f(ptr %p) personality ptr @__gxx_personality_v0 {
  invoke void @may_throw() to label %returned unwind label %thrown
returned:
  store i32 1, ptr %p
  ret void
thrown:
  %exception = landingpad { ptr, i32 } cleanup
  store i32 2, ptr %p
  resume { ptr, i32 } %exception
}
