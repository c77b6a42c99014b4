// A command of popen inherits a copy that the program has made of an earlier command's pipe, as
// when it sends all its output through a filter.
// RUN: %cc %s -o %t
// RUN: %virtual %t | FileCheck %s
// CHECK: THROUGH BOTH
#include "testing.h"

// NOLINTBEGIN(cert-env33-c)
int main(void) {
  FILE* const filter = popen("tr a-z A-Z", "w");
  EXPECT_EQ(dup2(fileno(filter), STDOUT_FILENO), STDOUT_FILENO);

  FILE* const command = popen("cat", "w");
  EXPECT(fputs("through both\n", command) >= 0);
  EXPECT_OK(pclose(command));

  EXPECT_OK(close(STDOUT_FILENO));
  EXPECT_OK(pclose(filter));
}
// NOLINTEND(cert-env33-c)
