; RUN: echo '{"version": 1, "weights": {"integr": 2}}' > %t.json
; RUN: not %opt -passes=drts-instrument -drts-weights=%t.json %s 2>&1 | FileCheck %s
; CHECK: .json:1: bad weights file: unknown key 'integr'; did you mean 'integer'?

define void @f() {
  ret void
}
