"""Gives each kind of bad file to each reader, in the current folder.

Usage: bad_inputs.py TEST_DIR PROGRAM
Each must exit with status 2 at once, name the file and the cause, and leave its output alone.
"""

import os
import re
import resource
import struct
import subprocess
import sys
from pathlib import Path

TESTS = Path(sys.argv[1])
SAMPLES = {
    "model": TESTS / "unit/format/samples/model-v1.json",
    "weights": TESTS / "unit/format/samples/weights-v1.json",
    "phases": TESTS / "unit/format/samples/phases-v2.json",
    "task-set": TESTS / "analysis/Inputs/task-set-v1.json",
    "schedule": TESTS / "explore/Inputs/pose-v1.drts",
    "trace": TESTS / "tools/Inputs/trace-v1.drts",
    "recording": TESTS / "runtime/Inputs/udp-controller-v1.rec",
    "profile": TESTS / "tools/Inputs/profile-v1.drts",
}

# In a command, FILE is the bad file, TRACE a good trace and OUT a file that must stay as it is.
READERS = {
    "model": [
        "env DRTS_OPTIONS=model=FILE:trace=OUT PROGRAM",
        "drts run --model FILE --trace OUT -- PROGRAM",
        "drts run --model FILE --record OUT -- PROGRAM",
        "drts verify --model FILE --summary OUT -- PROGRAM",
        "drts profile --model FILE -o OUT -- PROGRAM",
        "drts explore --model FILE -o OUT -- PROGRAM",
        "drts analyze TRACE --model FILE -o OUT",
        "drts report TRACE --model FILE -o OUT",
    ],
    "weights": [
        "drts-clang --drts-weights=FILE -c -x c /dev/null -o OUT",
        "env DRTS_WEIGHTS=FILE drts-clang -c -x c /dev/null -o OUT",
    ],
    "phases": ["drts-clang --drts-phases=FILE -c -x c /dev/null -o OUT"],
    "task-set": ["drts analyze FILE -o OUT"],
    "schedule": [
        "env DRTS_OPTIONS=schedule=FILE:summary=OUT PROGRAM",
        "drts replay FILE --summary OUT -- PROGRAM",
    ],
    "trace": [
        "drts dump FILE",
        "drts diff TRACE FILE",
        "drts analyze FILE -o OUT",
        "drts export FILE -o OUT",
        "drts report FILE -o OUT",
    ],
    "recording": [
        "env DRTS_OPTIONS=replay=FILE:trace=OUT PROGRAM",
        "drts replay FILE --trace OUT -- PROGRAM",
        "drts dump FILE",
    ],
    "profile": [
        "drts fit FILE -o OUT",
        "drts phases FILE -o OUT",
        "drts calibrate --build true FILE -o OUT",
        "drts report TRACE --profile FILE -o OUT",
    ],
}

TOO_LARGE = "larger than .*limit|must be a regular file|not a regular file"
FOREIGN = f"is not a drts|neither a schedule nor|{TOO_LARGE}"
PLACES = "FILE|TRACE|PROGRAM|OUT"
HUGE = 1 << 36
MOST_CPU_S = 1
MOST_BYTES = 1 << 30
HANG_S = 60


def write(name: str, contents: bytes, size: int | None = None) -> str:
    Path(name).write_bytes(contents)
    if size is not None:
        os.truncate(name, size)
    return name


def bad_files(kind: str) -> list[tuple[str, str]]:
    """Each path comes with a pattern for the cause."""
    good = SAMPLES[kind].read_bytes()
    deep = write("deep", b'{"version": 1, "a": ' + b"[" * 500_000)
    wrong = "trace" if kind == "profile" else "profile"
    files = [
        ("absent", "No such file"),
        ("folder", "Is a directory|not a regular file"),
        (write("empty", b""), "the file is empty"),
        (write("other", SAMPLES[wrong].read_bytes()), f"is a {wrong}"),
    ]
    if good.startswith(b"DRTS"):
        return files + [
            (write("cut", good[:12]), "cut short"),
            (write("cut-later", good[:30]), "cut short"),
            (write("newer", good[:8] + struct.pack("<I", 99) + good[12:]), "has version 99"),
            (write("huge", b"", HUGE), FOREIGN),
            ("/dev/zero", FOREIGN),
            (deep, f"{FOREIGN}|nested more than 16 deep"),
        ]
    return files + [
        (write("cut", good.rstrip()[:-1]), "ends before its last"),
        (write("newer", re.sub(rb'"version": \d', b'"version": 99', good)), "has version 99"),
        (write("misspelt", good.replace(b"{", b'{"vresion": 1,', 1)), "did you mean 'version'"),
        (write("twice", good.replace(b"{", b'{"Version": 1,', 1)), "is given twice"),
        (write("huge", good, HUGE), TOO_LARGE),
        ("/dev/zero", TOO_LARGE),
        (deep, "nested more than 16 deep"),
    ]


def cpu_used() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def fault_of(command: str, path: str, cause: str) -> str | None:
    names = {"FILE": path, "TRACE": str(SAMPLES["trace"]), "PROGRAM": sys.argv[2], "OUT": "out"}
    words = [word.format_map(names) for word in re.sub(PLACES, r"{\g<0>}", command).split()]
    write("out", b"precious")
    before = cpu_used()
    run = subprocess.run(words, stdin=subprocess.DEVNULL, capture_output=True, timeout=HANG_S)
    errors = run.stderr.decode()
    if run.returncode != 2 or not re.search(rf"{path}[':].*({cause})", errors):
        return f"status {run.returncode}: {errors}"
    if cpu_used() - before > MOST_CPU_S:
        return "it took too long"
    return None if Path("out").read_bytes() == b"precious" else "it changed its output"


def main() -> int:
    resource.setrlimit(resource.RLIMIT_DATA, (MOST_BYTES, MOST_BYTES))
    os.mkdir("folder")
    cases = faults = 0
    for kind, commands in READERS.items():
        for path, cause in bad_files(kind):
            for command in commands:
                cases += 1
                if fault := fault_of(command, path, cause):
                    faults += 1
                    print(f"{command}, with the {kind} '{path}': {fault}")
    os.remove("huge")
    print(f"{cases} cases, {faults} faults")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
