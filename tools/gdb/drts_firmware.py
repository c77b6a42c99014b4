"""gdb's commands for a replay of firmware. `drts replay --gdb` loads this file."""

import os
import time

import gdb


def read(symbol: str, offset: int = 0) -> int:
    return int(gdb.parse_and_eval(f"*(long long *)((char *)&{symbol} + {offset})"))


def run_to_break() -> None:
    """Runs until the runtime calls __drts_break, and selects the firmware's own frame."""
    stop = gdb.Breakpoint("*__drts_break", internal=True)
    stop.silent = True
    try:
        gdb.execute("continue", to_string=True)
    finally:
        stop.delete()
    if gdb.selected_thread() is None or gdb.newest_frame().name() != "__drts_break":
        return
    resumes_at = int(gdb.parse_and_eval("(unsigned)$r0")) & ~1
    frame: gdb.Frame | None = gdb.newest_frame()
    while frame is not None and frame.pc() != resumes_at and is_runtime(frame):
        frame = frame.older()
    (frame or gdb.newest_frame()).select()
    print(f"{'At' if resumes_at else 'The run ends at'} tick {read('drts_status', 8)}:")
    gdb.execute("frame")


def is_runtime(frame: gdb.Frame) -> bool:
    table = frame.find_sal().symtab
    return (
        frame.type() == gdb.SIGTRAMP_FRAME
        or (frame.name() or "").startswith(("__drts_", "drts::", "__wrap_"))
        or (table is not None and "runtime/firmware/" in table.filename)
    )


class Drts(gdb.Command):  # type: ignore[misc]
    """Moves through a replay of firmware."""

    def __init__(self) -> None:
        super().__init__("drts", gdb.COMMAND_RUNNING, prefix=True)

    def invoke(self, argument: str, from_tty: bool) -> None:
        unknown = f"Firmware has no `drts {argument.split()[0]}`. " if argument else ""
        raise gdb.GdbError(
            f"{unknown}With firmware, `drts tick` shows the tick, `drts tick N` runs on to a later "
            "one, and `print drts_status` shows the hash and the overruns."
        )


class Connect(gdb.Command):  # type: ignore[misc]
    """drts connect SOCKET: takes control of QEMU, and runs to the first stop."""

    def __init__(self) -> None:
        super().__init__("drts connect", gdb.COMMAND_RUNNING)

    def invoke(self, argument: str, from_tty: bool) -> None:
        for _ in range(1000):
            if os.path.exists(argument):
                break
            time.sleep(0.01)
        gdb.execute(f"target remote {argument}", to_string=True)
        run_to_break()


class Tick(gdb.Command):  # type: ignore[misc]
    """drts tick [N]: runs to the first poll at or after tick N, or shows the tick."""

    def __init__(self) -> None:
        super().__init__("drts tick", gdb.COMMAND_RUNNING)

    def invoke(self, argument: str, from_tty: bool) -> None:
        now = read("drts_status", 8)
        if not argument.strip():
            print(f"The runtime was last entered at tick {now}.")
            return
        tick = int(gdb.parse_and_eval(argument))
        if tick <= now:
            raise gdb.GdbError(f"The run is at tick {now}. To go back, replay it with --tick.")
        gdb.execute(f"set var *(long long *)&__drts_break_tick = {tick}")
        run_to_break()


Drts()
Connect()
Tick()
