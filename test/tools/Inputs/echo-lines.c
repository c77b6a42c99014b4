// Talks to job_control.py. Its exit status is the number of interrupts.
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static volatile sig_atomic_t interrupts;

static void say(const char* text) {
  write(STDOUT_FILENO, text, strlen(text));
}

static void on_signal(int number) {
  if (number == SIGCONT) {
    say("continued\n");
  } else {
    say(++interrupts == 1 ? "interrupts: 1\n" : "interrupts: more\n");
  }
}

int main(void) {
  signal(SIGINT, on_signal);
  signal(SIGCONT, on_signal);
  say("ready\n");
  for (char line[80]; fgets(line, sizeof line, stdin) != NULL;) {
    say("got ");
    say(line);
  }
  return interrupts;
}
