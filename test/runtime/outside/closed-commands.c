// As in glibc, fclose on a stream of popen is pclose: it waits for the command and gives its
// status.
// RUN: rm -rf %t && mkdir %t && cd %t && export TMPDIR=%t && %cc %s -o app
// RUN: %virtual ./app
// RUN: %virtual:record=rec ./app
// RUN: %virtual:replay=rec ./app
#include <signal.h>
#include <sys/wait.h>

#include "testing.h"

// NOLINTBEGIN(cert-env33-c)
int main(void) {
  EXPECT_EQ(fclose(popen("cat; exit 5", "w")), W_EXITCODE(5, 0));
  EXPECT_ERRNO(wait(NULL), ECHILD);

  // Data that could not be written is a failure, although the command succeeded.
  signal(SIGPIPE, SIG_IGN);
  FILE* const deaf = popen("exit 0", "w");
  siginfo_t ending;
  EXPECT_OK(waitid(P_ALL, 0, &ending, WEXITED | WNOWAIT));
  EXPECT(fputs("lost", deaf) >= 0);
  EXPECT_ERRNO(pclose(deaf), EPIPE);
}
// NOLINTEND(cert-env33-c)
