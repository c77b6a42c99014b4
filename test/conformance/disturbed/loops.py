"""The loops-N cases: programs of generated kernels, each with one loop that is hard to guard."""

from pathlib import Path
from random import Random

from disturbed.heads import draw_loop
from disturbed.subject import Subject

KERNELS = 6
CXX_SHARE = 0.2
LEAP = 100_000
LINKAGES = ["static", "static __attribute__((noinline))", "__attribute__((noinline))"]


def large_function(random: Random) -> list[str]:
    """From too large to inline to too long to go without a poll."""
    steps = random.choice([10, 30, 70])
    step = "value += words[{0}] / (value | 1) + factor % (words[{0} + 1] | 1);"
    lines = [step.format(n) for n in range(steps)]
    return ["static uint32_t large(uint32_t value) {", *lines, "return value;", "}"]


def kernel(random: Random, is_cxx: bool) -> list[str]:
    """The kernel, the disturber's part in it, and its caller. $ stands for its number."""
    loop = draw_loop(random, is_cxx)
    restrict = random.choice(["", "", "__restrict "])
    overlap = "" if restrict else "draw_below(4) == 0 ? results + draw_below(8) : "
    parameters = {
        f"uint32_t* {restrict}out": "out",
        f"const uint32_t* {restrict}in": "in",
        "struct shared* s": "&shared",
        "int count": "count",
        **loop.parameters,
    }
    call = [f"result = result * 31 + kernel_$({', '.join(parameters.values())});"]
    if is_cxx:
        call = ["try {", *call, "} catch (const Stop& stop) {", "result += stop.value;", "}"]
    return [
        *loop.globals,
        f"{random.choice(LINKAGES)} uint64_t kernel_$({', '.join(parameters)}) {{",
        "uint32_t acc = 1;",
        "uint64_t wide = 0;",
        "double real = 0;",
        "{",
        *loop.code,
        "}",
        "acc++;",
        "done:",
        "return acc + wide + bits_of(real);",
        "}",
        "static void disturb_$(void) {",
        "disturb_data();",
        *loop.disturb,
        "}",
        "static void call_$(void) {",
        "uint32_t* const out = results + draw_below(8);",
        f"const uint32_t* const in = {overlap}sources + draw_below(64);",
        "const int count = (int)draw_trips(40);",
        *loop.setup,
        "uint64_t result = 0;",
        "disturb_with(disturb_$);",
        "for (uint32_t calls = 1 + draw_trips(8); calls > 0; calls--) {",
        *call,
        "}",
        "disturb_with(disturb_data);",
        "see(result);",
        "}",
    ]


def indented(lines: list[str]) -> str:
    text, depth = "", 0
    for line in lines:
        depth -= line.startswith("}")
        text += f"{'  ' * depth}{line}\n"
        depth += line.endswith("{")
    return text


def prepare(case: int, folder: Path) -> Subject:
    random = Random(case)
    is_cxx = random.random() < CXX_SHARE
    lines = ['#include "kernels.h"', *large_function(random)]
    for number in range(KERNELS):
        lines += ["", *(line.replace("$", str(number)) for line in kernel(random, is_cxx))]
    callers = ", ".join(f"{{call_{number}, 0}}" for number in range(KERNELS))
    lines += [
        "",
        "int main(void) {",
        f"static struct kernel kernels[] = {{{callers}}};",
        f"run_kernels(kernels, {KERNELS});",
        "}",
    ]
    source = folder / ("program.cpp" if is_cxx else "program.c")
    source.write_text(indented(lines))
    return Subject(source, ("-w",), leap=LEAP)
