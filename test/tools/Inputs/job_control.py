"""Usage: job_control.py COMMAND...

Runs a command from an interactive shell. Its program must say "ready", answer each line with
"got LINE", and answer SIGINT with "interrupts: N". Types a line, Ctrl-Z, `fg`, Ctrl-C and Ctrl-D.
"""

import os
import pty
import select
import shlex
import signal
import sys


def main() -> None:
    shell, terminal = pty.fork()
    if shell == 0:
        for number in (signal.SIGINT, signal.SIGTSTP):
            signal.signal(number, signal.SIG_DFL)
        os.execvpe("bash", ["bash", "--norc", "-i"], {**os.environ, "PS1": "$? % ", "HISTFILE": ""})

    def converse(keys: str, answer: str) -> None:
        os.write(terminal, keys.encode())
        heard = b""
        while answer.encode() not in heard:
            assert select.select([terminal], [], [], 30)[0], f"no {answer!r} in {heard!r}"
            heard += os.read(terminal, 4096)

    converse("", "0 % ")
    converse(shlex.join(sys.argv[1:]) + "\n", "ready\r\n")
    converse("one\n", "got one")
    converse("\x1a", f"{128 + signal.SIGTSTP} % ")
    converse("fg\n", "continued\r\n")
    converse("\x03", "interrupts: 1")
    converse("two\n", "got two")
    converse("\x04", "1 % ")
    os.write(terminal, b"exit\n")
    os.waitpid(shell, 0)


if __name__ == "__main__":
    main()
