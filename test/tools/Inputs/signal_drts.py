"""Usage: signal_drts.py ctrl-c|term COMMAND...

Runs a command on a terminal of its own, and stops it in the given way once it has printed "ready".
Prints all that it printed, and its exit status.
"""

import os
import pty
import signal
import sys


def main() -> None:
    way, *command = sys.argv[1:]
    child, terminal = pty.fork()
    if child == 0:
        # A test runner may have left it ignored.
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        os.execvp(command[0], command)

    output = b""
    sent = False
    try:
        while data := os.read(terminal, 4096):
            output += data
            if not sent and b"ready" in output:
                sent = True
                if way == "ctrl-c":
                    os.write(terminal, b"\x03")
                else:
                    os.kill(child, signal.SIGTERM)
    except OSError:
        pass  # This is how a terminal reports its end.
    print(output.decode().replace("\r", ""))
    print("exit status", os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))


if __name__ == "__main__":
    main()
