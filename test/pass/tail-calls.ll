; Nothing is put after a tail call.
; RUN: %opt -passes=drts-instrument,drts-lower %s | FileCheck %s
; RUN: %opt -passes=drts-instrument,drts-lower -drts-count=optimized %s | FileCheck %s

declare i32 @next(i32)

; CHECK-LABEL: @must(
; CHECK: musttail call i32 @next
; CHECK-NEXT: ret i32
define i32 @must(i32 %x) {
  %a = call i32 @next(i32 %x)
  %b = musttail call i32 @next(i32 %a)
  ret i32 %b
}

; CHECK-LABEL: @shares_its_return(
; CHECK: tail call i32 @next
; CHECK-NEXT: ret i32
define i32 @shares_its_return(i32 %x) {
entry:
  %a = call i32 @next(i32 %x)
  %stop = icmp eq i32 %a, 0
  br i1 %stop, label %done, label %more
more:
  %b = tail call i32 @next(i32 %a)
  br label %done
done:
  %result = phi i32 [ 0, %entry ], [ %b, %more ]
  ret i32 %result
}
