"""Usage: end_tool.py WAY COMMAND...

Runs a drts command whose program is `family`, and ends it once the family has started. Fails unless
the whole family then ends. Prints the command's exit status.

WAY is `itself`, or WHOM:SIGNAL. WHOM is `tool`, `job` (its process group), `stopped-job` (the tool,
once the group is stopped), `keeper` (the program's parent) or `namesakes` (those of the command's
processes that have its name, as pkill would choose them).
"""

import contextlib
import os
import resource
import select
import signal
import subprocess
import sys
from pathlib import Path

PATIENCE_SECONDS = 30


def parent_of(process: int) -> int:
    return int(Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()[1])


def namesakes(tool: int, program: int) -> list[int]:
    found = [tool]
    while (program := parent_of(program)) != tool:
        if any(b"drts" in Path(f"/proc/{program}/{f}").read_bytes() for f in ("comm", "cmdline")):
            found.insert(0, program)
    return found


def end(way: str, tool: int, program: int) -> None:
    whom, name = way.split(":")
    if whom == "stopped-job":
        os.killpg(tool, signal.SIGSTOP)
    targets = {
        "job": [-tool],
        "keeper": [parent_of(program)],
        "namesakes": namesakes(tool, program),
    }
    for target in targets.get(whom, [tool]):
        os.kill(target, signal.Signals[f"SIG{name}"])


def read_soon(lifeline: int) -> bytes:
    if not select.select([lifeline], [], [], PATIENCE_SECONDS)[0]:
        raise TimeoutError("some of the family are still running, or never began")
    return os.read(lifeline, 4096)


def main() -> None:
    way, *command = sys.argv[1:]
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    # A test runner may have left them ignored.
    for number in (signal.SIGHUP, signal.SIGINT, signal.SIGQUIT):
        signal.signal(number, signal.SIG_DFL)
    lifeline, far_end = os.pipe()
    tool = subprocess.Popen(
        command,
        stdin=subprocess.DEVNULL,
        pass_fds=[far_end],
        env={**os.environ, "LIFELINE": str(far_end)},
        start_new_session=True,
    )
    os.close(far_end)
    family = read_soon(lifeline).split()
    assert family, "the program did not start"
    try:
        if way != "itself":
            end(way, tool.pid, int(family[0]))
        status = tool.wait(4 * PATIENCE_SECONDS)
        while more := read_soon(lifeline):
            family += more.split()
    except (TimeoutError, subprocess.TimeoutExpired):
        for process in [*map(int, family), tool.pid]:
            with contextlib.suppress(ProcessLookupError):
                os.kill(process, signal.SIGKILL)
        raise
    print("exit status", status)


if __name__ == "__main__":
    main()
