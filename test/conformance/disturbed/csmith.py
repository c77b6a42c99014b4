"""The csmith-N cases: Csmith's programs, run over and over, with variables for loop limits.

Csmith proves its programs safe without regard to the value of any integer, apart from the counters
that index arrays. So the disturber may write to all other integers, any `if` may go either way,
and a loop whose counter is no index may have any head at all.
"""

import re
from dataclasses import dataclass
from pathlib import Path
from random import Random

from disturbed.subject import Subject
from suite.builds import Failure
from suite.cache import Cache
from suite.csmith_programs import FLAGS, Generator

SIZES = range(8_000, 30_000)
# A union can overlay an integer and a pointer.
OPTIONS = ["--no-unions", "--max-funcs", "4", "--max-expr-complexity", "6"]
# Without one, the calls that lead to all other loops are often dead.
LOOP_IN_FIRST_FUNCTION = r"func_1\(void\)\n(?:[^}].*\n)*? +for \([gl]_"
REWRITES_PER_PREEMPTION = 4

MAIN = "int main (void)"
GLOBAL = re.compile(r"^static ([^=(\n]*?)\b(g_\d+)((?:\[\d+\])*) = ", re.MULTILINE)
HEAD = re.compile(r"( *)for \(([glp]_\d+) = [^;]+; \(\2 (\S+) ([^;]+)\); (.*)\)")
COUNTER = re.compile(r"for \((g_\d+)\b")
INDEX = re.compile(r"\[\(?([glp]_\d+)")
CONDITION = re.compile(r"^( *if) (\(.*\))$", re.MULTILINE)
LABEL = re.compile(r"^lbl_\d+:", re.MULTILINE)


@dataclass(frozen=True)
class Global:
    type: str
    name: str
    extents: list[int]

    @property
    def is_writable(self) -> bool:
        return "const" not in self.type.rpartition("*")[2]

    @property
    def is_pointer(self) -> bool:
        return "*" in self.type

    @property
    def is_integer(self) -> bool:
        return not self.is_pointer and "struct" not in self.type


class LoopRewriter:
    """Csmith's loops have constant limits and mostly global counters, and many never start."""

    def __init__(self, random: Random) -> None:
        self.random = random
        # The range of limit_N.
        self.limits: list[tuple[int, int]] = []

    def limit(self, low: int, high: int) -> str:
        self.limits.append((low, high))
        return f"limit_{len(self.limits) - 1}"

    def rewrite(self, text: str) -> str:
        lines = text.splitlines()
        for number, line in enumerate(lines):
            if head := HEAD.fullmatch(line):
                end = lines.index(f"{head[1]}}}", number)
                lines[number] = self.new_head(head, "\n".join(lines[number + 1:end]))
        return "\n".join(lines)

    def new_head(self, head: re.Match[str], body: str) -> str:
        line, counter, test, limit = head[0], head[2], head[3], head[4]
        if counter not in INDEX.findall(body):
            # Small enough for any type of counter.
            most = self.random.choice([3, 8, 20, 100])
            limit = str(most) if self.random.random() < 0.2 else self.limit(0, most)
            step = self.random.choice([1, 1, 1, 3])
            line = f"{head[1]}for ({counter} = 0; {counter} < {limit}; {counter} += {step})"
        elif limit.isdigit() and test in ["<=", ">="]:
            # An index may stop early, but not late.
            low, high = (0, int(limit)) if test == "<=" else (int(limit), int(limit) + 2)
            line = line.replace(f"{test} {limit})", f"{test} {self.limit(low, high)})")
        # A local's address must not outlive it, and no jump may bypass its first value.
        may_be_local = not re.search(rf"&{counter}\b", body) and not LABEL.search(body)
        if may_be_local and self.random.random() < 0.8:
            line = line.replace("for (", f"for (__typeof__({counter}) ", 1)
        return line


def with_flips(code: str, random: Random) -> str:
    """Many conditions are constant, and would leave most of the program dead."""
    return CONDITION.sub(
        lambda match: f"{match[1]} (!{match[2]} == (flips >> {random.randrange(32)} & 1))", code
    )


def rewrites(variables: list[Global], code: str) -> list[str]:
    """One statement for each integer that the disturber may write to."""
    indexes, counters = set(INDEX.findall(code)), set(COUNTER.findall(code))
    statements = []
    for variable in variables:
        if variable.is_integer and variable.is_writable and variable.name not in indexes:
            element = "".join(f"[draw_below({extent})]" for extent in variable.extents)
            # A counter is stepped with no check for overflow.
            value = "draw_below(8)" if variable.name in counters else "any_value()"
            statements.append(f"{variable.name}{element} = {value};")
    return statements


def disturb_function(main: str, statements: list[str], limits: list[tuple[int, int]]) -> list[str]:
    """Csmith's main hashes every integer global by value, which takes no address."""
    hashing = main.partition("func_1();")[2].partition("platform_main_end")[0]
    return [
        "static uint64_t any_value(void) { return draw_below(3) ? draw() >> draw_below(64) : 0; }",
        "// Not optimized, as that would take longer than for all the rest.",
        "__attribute__((noinline, optnone)) static void disturb(void) {",
        "    int i, j;",
        "    enum { print_hash_value };",
        *(line for line in hashing.splitlines() if line.strip() and "printf" not in line),
        "    see(crc32_context);",
        "    flips = draw();",
        f"    for (i = 0; i < {REWRITES_PER_PREEMPTION}; i++) {{",
        f"        switch (draw_below({len(statements)})) {{",
        *(f"        case {n}: {statement} break;" for n, statement in enumerate(statements)),
        "        }",
        "    }",
        *(
            f"    limit_{n} = {low} + draw_below({high - low + 1}) * (draw_below(4) != 0);"
            for n, (low, high) in enumerate(limits)
        ),
        "}",
    ]


def main_function(variables: list[Global]) -> list[str]:
    """func_1 is safe only from the pointers' first values: it may leave them null or dangling."""
    pointers = [each.name for each in variables if each.is_pointer and each.is_writable]
    return [
        "int main(void) {",
        *(f"    static char first_{name}[sizeof {name}];" for name in pointers),
        *(f"    __builtin_memcpy(first_{name}, &{name}, sizeof {name});" for name in pointers),
        "    disturb_with(disturb);",
        "    start_disturber();",
        "    for (;;) {",
        "        func_1();",
        *(f"        __builtin_memcpy(&{name}, first_{name}, sizeof {name});" for name in pointers),
        "        see(1);",
        "    }",
        "}",
    ]


def disturbed(text: str, random: Random) -> str:
    code, _, main = text.partition(MAIN)
    variables = [
        Global(kind, name, [int(extent) for extent in re.findall(r"\d+", extents)])
        for kind, name, extents in GLOBAL.findall(code)
    ]
    if "transparent_crc" not in main or not variables:
        raise Failure("Csmith's program has no globals, or a layout that is not known")
    loops = LoopRewriter(random)
    rewritten = with_flips(loops.rewrite(code), random)
    lines = [
        '#include "disturber.h"',
        "static unsigned flips;",
        *(f"static int limit_{n} = {high};" for n, (_, high) in enumerate(loops.limits)),
        rewritten,
        *disturb_function(main, rewrites(variables, code), loops.limits),
        *main_function(variables),
    ]
    return "\n".join(lines) + "\n"


class Programs:
    def __init__(self, cache: Cache) -> None:
        self.generator = Generator(cache, SIZES, OPTIONS, LOOP_IN_FIRST_FUNCTION)

    def prepare(self, case: int, folder: Path) -> Subject:
        source = folder / "program.c"
        source.write_text(disturbed(self.generator.program(case, folder), Random(case)))
        return Subject(source, tuple(FLAGS))
