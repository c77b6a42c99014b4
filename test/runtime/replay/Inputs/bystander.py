"""Usage: bystander.py same|changed COMMAND...

Gives the command the id of an idle process, and checks whether that is then the same as before.
"""

import os
import resource
import subprocess
import sys


def state_of(process: int) -> list[object]:
    return [
        os.getpriority(os.PRIO_PROCESS, process),
        os.sched_getscheduler(process),
        resource.prlimit(process, resource.RLIMIT_NOFILE),
    ]


with subprocess.Popen(["cat"], stdin=subprocess.PIPE) as idle:
    before = state_of(idle.pid)
    subprocess.run([*sys.argv[2:], str(idle.pid)], check=True, start_new_session=True)
    after = state_of(idle.pid)
if (before == after) != (sys.argv[1] == "same"):
    sys.exit(f"the process went from {before} to {after}")
