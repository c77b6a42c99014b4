"""gdb commands for a program that was built with drts. `help drts` lists them."""

import os
import re
import sys
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

import gdb

sys.dont_write_bytecode = True
sys.path.insert(0, os.path.dirname(__file__))

import drts_view  # noqa: E402
from drts_frames import select_user_frame  # noqa: E402
from drts_snapshots import Snapshot, Snapshots  # noqa: E402
from drts_view import Event, Request, Task, View  # noqa: E402

STOP = "__drts_debugger_stop"
PREEMPTED = "__drts_preempted"
FATAL = "__drts_fatal_preemption"
UNITS = {"ns": 1, "us": 10**3, "ms": 10**6, "s": 10**9, "min": 60 * 10**9, "h": 3600 * 10**9}
CRASHES = ("SIGSEGV", "SIGBUS", "SIGILL", "SIGFPE", "SIGSYS", "SIGABRT")


class Goal(NamedTuple):
    """Where a command runs to. Any goal that is not reached leads to the end of the run."""

    name: str = ""
    request: Request = Request()
    preemption: int = 0
    is_fatal: bool = False

    def comes_after(self, snapshot: Snapshot) -> bool:
        view, request = snapshot.view, self.request
        if request.ns >= 0:
            return view.virtual_ns < request.ns
        if request.switch >= 0:
            return view.switches < request.switch
        if request.task >= 0:
            # One that is not listed may have ended.
            task = view.tasks.get(request.task)
            return task.ticks < request.tick if task else request.task > max(view.tasks)
        if request.tick >= 0:
            return view.ticks < request.tick
        if self.preemption:
            return snapshot.preemptions < self.preemption
        return not (self.is_fatal and snapshot.passed_fatal)


END = Goal("the end")


class Hook(gdb.Breakpoint):  # type: ignore[misc]
    """A breakpoint that the user does not see. It stops if `decide` has something to say."""

    def __init__(self, session: "Session", function: str, decide: Callable[[], str]) -> None:
        super().__init__(function, internal=True)
        self.silent = True
        self._session = session
        self._decide = decide

    def stop(self) -> bool:
        self._session.stop_message = self._decide()
        return bool(self._session.stop_message)


class Session:
    def __init__(self) -> None:
        self.stop_message = ""
        self.goal: Goal | None = None
        self.preemptions = 0
        self.passed_fatal = False
        self._saw_signal = False
        self._is_attaching = False
        self._last_view: View | None = None
        self._hooks: list[Hook] = []
        self._snapshots = Snapshots()
        gdb.events.gdb_exiting.connect(lambda _: self._snapshots.clear())
        gdb.events.stop.connect(self._on_stop)
        gdb.events.new_objfile.connect(lambda _: self._set_hooks())
        self._set_hooks()

    def view(self) -> View:
        """As of the end, if the program has ended."""
        if is_alive() and self._hooks:
            self._last_view = drts_view.read()
        return self._last_view or View(Event.START, "", 0, 0, 0, 0, 0, 0, 0, 0, {})

    def run_to(self, goal: Goal, is_ahead: bool) -> None:
        if gdb.current_progspace().filename is None:
            raise gdb.GdbError("There is no program to run.")
        if not self._hooks:
            raise gdb.GdbError(
                "The program was not built with drts; compile and link it with drts-clang or "
                "drts-clang++."
            )
        self.goal = goal
        if is_ahead and is_alive():
            drts_view.send(goal.request)
            gdb.execute("continue")
            return
        suspended = []
        goes_back = is_alive()
        if goes_back:
            # The user has seen what lies on the way.
            suspended = [each for each in gdb.breakpoints() if each.visible and each.enabled]
        for each in suspended:
            each.enabled = False
        try:
            if goes_back and self._go_to_snapshot(goal):
                gdb.execute("continue")
            else:
                if goes_back:
                    print(f"Running again, to {goal.name}.")
                gdb.execute("run")
        finally:
            for each in suspended:
                if each.is_valid():
                    each.enabled = True

    def _go_to_snapshot(self, goal: Goal) -> bool:
        """Attaches to a copy of the last one before the goal, if there is one."""
        revived = self._snapshots.revive(goal.comes_after)
        if revived is None:
            return False
        snapshot, copy = revived
        print(f"Going back to {goal.name}, from a snapshot at {describe_time(snapshot.view)}.")
        self._is_attaching = True
        try:
            for command in ("kill", f"attach {copy}"):
                gdb.execute(f"with confirm off -- {command}", to_string=True)
        finally:
            self._is_attaching = False
        self.preemptions, self.passed_fatal = snapshot.preemptions, snapshot.passed_fatal
        self.goal, self._saw_signal = goal, False
        drts_view.send(goal.request)
        return True

    def _set_hooks(self) -> None:
        if not self._hooks and drts_view.has_symbol(STOP):
            self._hooks = [
                Hook(self, STOP, self._at_stop),
                Hook(self, PREEMPTED, self._at_preemption),
                Hook(self, FATAL, self._at_fatal_preemption),
            ]

    def _at_stop(self) -> str:
        view = self.view()
        name = view.name_of(view.task)
        if view.event == Event.START:
            self.preemptions, self.passed_fatal, self._saw_signal = 0, False, False
            drts_view.send(self.goal.request if self.goal else Request())
            self._snapshots.clear()
            if gdb.selected_inferior().connection.type == "native":
                drts_view.ask_for_snapshots(os.getpid())
            return ""
        if view.event == Event.SNAPSHOT:
            self._snapshots.add(view, self.preemptions, self.passed_fatal)
            return ""
        if view.event == Event.SWITCH:
            if not view.cause:
                return f"Switch {view.switches}: an idle CPU goes to {name}"
            following = view.name_of(view.next_task) if view.next_task >= 0 else "idling"
            return f"Switch {view.switches}: from {name} ({view.cause}) to {following}"
        if view.event == Event.TICK:
            return f"{name} runs"
        # gdb has stopped at a crash already, in a better place.
        if self.goal is None and (view.cause == "exit" or self._saw_signal):
            return ""
        return f"The run ends ({view.cause}) in {name}"

    def _at_preemption(self) -> str:
        self.preemptions += 1
        is_goal = self.goal is not None and self.goal.preemption == self.preemptions
        return self._describe_preemption(f"Preemption {self.preemptions}") if is_goal else ""

    def _at_fatal_preemption(self) -> str:
        self.passed_fatal = True
        is_goal = self.goal is not None and self.goal.is_fatal
        return self._describe_preemption("The fatal preemption") if is_goal else ""

    def _describe_preemption(self, title: str) -> str:
        view = self.view()
        return f"{title}: {view.name_of(view.task)} is about to lose the CPU"

    def _on_stop(self, event: Any) -> None:
        message, goal = self.stop_message, self.goal
        self.stop_message, self.goal = "", None
        if not self._hooks or not is_alive() or self._is_attaching:
            return
        drts_view.send(Request())
        view = self.view()
        self._saw_signal = isinstance(event, gdb.SignalEvent) and event.stop_signal in CRASHES
        if self._saw_signal and view.tasks:
            message = f"{event.stop_signal} in {view.name_of(view.task)}"
        if not message:
            return
        # A recording has no preemption to stop at, and some schedules have none.
        is_missed = goal != END and not (goal and goal.is_fatal and self.preemptions == 0)
        if goal and is_missed and (self._saw_signal or view.event == Event.END):
            print(f"The run ends before {goal.name}.")
        print(f"{message}, at {describe_time(view)}.")
        # With several CPUs, another task may have been the one to decide on the switch.
        if view.event == Event.SWITCH and view.task in view.tasks:
            for thread in gdb.selected_inferior().threads():
                if thread.ptid[1] == view.tasks[view.task].kernel_id:
                    thread.switch()
        if select_user_frame():
            print(gdb.execute("frame", to_string=True), end="")
        elif view.task in view.tasks and (place := place_of(view.tasks[view.task])):
            print(f"Its last poll was at {place}. Build with -g to see more.")


def is_alive() -> bool:
    return bool(gdb.selected_inferior().pid)


def describe_time(view: View) -> str:
    vague = "about " if view.event == Event.IN_PROGRAM else ""
    return f"{vague}tick {view.ticks}, {view.virtual_ns / 1e6:.6f} ms"


def place_of(task: Task) -> str:
    return f"{os.path.basename(task.file)}:{task.line}" if task.line else ""


def describe_state(view: View, task: Task) -> str:
    text = task.state + (f" on CPU {task.cpu}" if task.cpu >= 0 else "")
    if task.waits_for:
        text += f" for {task.waits_for}" + (f" '{task.object}'" if task.object else "")
    return text + (f", held by {view.name_of(task.holder)}" if task.holder >= 0 else "")


def parse_count(text: str, low: int, high: int) -> int:
    """N, or +N or -N from a present count that is known to lie between `low` and `high`."""
    if not re.fullmatch(r"[+-]?[0-9]{1,18}", text):
        raise gdb.GdbError(f"Bad number {text!r}: expected N, +N or -N.")
    return max(int(text) + {"+": high, "-": low}.get(text[0], 0), 0)


def find_task(view: View, text: str) -> int:
    if re.fullmatch(r"#[0-9]{1,9}", text):
        return int(text[1:])
    found = [task.id for task in view.tasks.values() if task.name == text]
    if len(found) != 1:
        trouble = "Several tasks have" if found else "No task so far has"
        raise gdb.GdbError(f"{trouble} the name {text!r}. Give its number, as in #1.")
    return found[0]


def refuse_argument(argument: str) -> None:
    if argument:
        raise gdb.GdbError("This command takes no argument.")


def list_tasks(session: Session, argument: str) -> None:
    """List the tasks, and where each one stands.
    Usage: drts tasks
    Use `thread N` to look at one."""
    refuse_argument(argument)
    view = session.view()
    if not is_alive() or not view.tasks:
        raise gdb.GdbError("The program is not running under drts. Try `drts tick 0`.")
    threads = {thread.ptid[1]: str(thread.num) for thread in gdb.selected_inferior().threads()}
    rows = [("", "task", "name", "thread", "policy", "ticks", "place", "state")]
    for task in view.tasks.values():
        policy = f"{task.policy} {task.priority}" if task.priority else task.policy
        mark = "*" if task.id == view.task else ""
        thread = threads.get(task.kernel_id, "-")
        has_run_on = task.id == view.task and view.event == Event.IN_PROGRAM
        place = "-" if has_run_on else place_of(task) or "-"
        state = describe_state(view, task)
        rows.append((mark, f"#{task.id}", task.name, thread, policy, str(task.ticks), place, state))
    widths = [max(map(len, column)) for column in zip(*rows)]
    print(f"At {describe_time(view)}, after {view.switches} switches:")
    for row in rows:
        print("  ".join(cell.ljust(width) for cell, width in zip(row, widths)).rstrip())


def run_to_tick(session: Session, argument: str) -> None:
    """Run to the first poll at or after a tick.
    Usage: drts tick N|+N|-N [TASK]
    N counts the ticks of all tasks or, as `drts dump` does, of the one with that name or
    #number."""
    number, _, name = argument.partition(" ")
    view = session.view()
    task = find_task(view, name.strip()) if name else -1
    low = view.ticks if task < 0 else view.tasks[task].ticks if task in view.tasks else 0
    high = low + (view.leeway if task in (-1, view.task) else 0)
    tick = parse_count(number, low, high)
    whose = f" of {view.name_of(task)}" if name else ""
    session.run_to(Goal(f"tick {tick}{whose}", Request(tick=tick, task=task)), tick > high)


def run_to_time(session: Session, argument: str) -> None:
    """Run to the first poll at or after a virtual time.
    Usage: drts time T|+T|-T
    T has a unit, as in 1.5s: ns, us, ms, s, min or h."""
    match = re.fullmatch(rf"([+-]?)([0-9]{{1,18}}(?:\.[0-9]+)?) *({'|'.join(UNITS)})", argument)
    if not match:
        raise gdb.GdbError(f"Bad time {argument!r}: expected a number and its unit, as in 1.5s.")
    now = session.view().virtual_ns
    span = int(Fraction(match[2]) * UNITS[match[3]])
    ns = min(max({"": span, "+": now + span, "-": now - span}[match[1]], 0), 2**63 - 1)
    session.run_to(Goal(f"{ns / 1e6:.6f} ms", Request(ns=ns)), ns > now)


def run_to_switch(session: Session, argument: str) -> None:
    """Run to a switch, and stop in the task that gives up the CPU.
    Usage: drts switch [N|+N|-N]
    The first is 1, and the default is the next."""
    view = session.view()
    # Between two switches, the last one is one step back.
    low = view.switches + (0 if view.event == Event.SWITCH else 1)
    number = max(parse_count(argument or "+1", low, view.switches), 1)
    session.run_to(Goal(f"switch {number}", Request(switch=number)), number > view.switches)


def run_to_preemption(session: Session, argument: str) -> None:
    """Run to one of the preemptions that `drts explore` has listed.
    Usage: drts preemption [N]
    The default is the last, which is the fatal one. If there is none, run to the end."""
    if not argument:
        session.run_to(Goal("the fatal preemption", is_fatal=True), not session.passed_fatal)
        return
    number = max(parse_count(argument, session.preemptions, session.preemptions), 1)
    session.run_to(Goal(f"preemption {number}", preemption=number), number > session.preemptions)


def run_to_end(session: Session, argument: str) -> None:
    """Run to the exit, crash or deadlock that ends the run, and stop before the process is gone.
    Usage: drts end"""
    refuse_argument(argument)
    session.run_to(END, session.view().event != Event.END)


class Prefix(gdb.Command):  # type: ignore[misc]
    """Look at the tasks of a drts program, and move through its schedule."""

    def __init__(self) -> None:
        super().__init__("drts", gdb.COMMAND_RUNNING, prefix=True)

    def invoke(self, argument: str, _from_tty: bool) -> None:
        if argument:
            raise gdb.GdbError(f"Unknown drts command {argument!r}. Try `help drts`.")
        gdb.execute("help drts")


class Subcommand(gdb.Command):  # type: ignore[misc]
    def __init__(self, session: Session, name: str, act: Callable[[Session, str], None]) -> None:
        self.__doc__ = re.sub(r"\n +", "\n", act.__doc__ or "")
        super().__init__(f"drts {name}", gdb.COMMAND_RUNNING)
        self._session = session
        self._act = act

    def invoke(self, argument: str, _from_tty: bool) -> None:
        self._act(self._session, argument.strip())


def main() -> None:
    gdb.execute("set print thread-events off")
    # A timer's signals would stop every command short. One that ends the run is still seen.
    gdb.execute("handle all nostop noprint", to_string=True)
    gdb.execute(f"handle {' '.join(CRASHES)} stop print", to_string=True)
    session = Session()
    Prefix()
    Subcommand(session, "tasks", list_tasks)
    Subcommand(session, "tick", run_to_tick)
    Subcommand(session, "time", run_to_time)
    Subcommand(session, "switch", run_to_switch)
    Subcommand(session, "preemption", run_to_preemption)
    Subcommand(session, "end", run_to_end)


main()
