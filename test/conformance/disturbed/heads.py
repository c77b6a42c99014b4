"""Draws what surrounds a loop's body: its test, and what the caller and the disturber do to it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import chain
from random import Random

from disturbed.counters import Counter, Integer, draw_counter
from disturbed.statements import Body

EXITS = ["break;", "return acc;", "goto done;"]


@dataclass
class Loop:
    """Lines of C for each place in a kernel. In them, $ stands for the kernel's number."""

    code: list[str] = field(default_factory=list)
    globals: list[str] = field(default_factory=list)
    # The declaration of each further parameter, and what the caller passes for it.
    parameters: dict[str, str] = field(default_factory=dict)
    # Run by the caller, while the disturber leaves the loop's own variables alone.
    setup: list[str] = field(default_factory=list)
    disturb: list[str] = field(default_factory=list)


def flatten(parts: list[list[str]]) -> list[str]:
    return list(chain.from_iterable(parts))


class CountedLoop:
    """A loop that steps `i` up to a bound. `offset_$` is where in its window the bound was put."""

    PLACES = {"constant": 4, "argument": 5, "global": 3, "field": 3, "cell": 2}

    def __init__(self, random: Random, is_cxx: bool) -> None:
        self.random = random
        self.is_cxx = is_cxx
        self.loop = Loop(globals=["static uint32_t offset_$;"])
        places = {**self.PLACES, "size": 10 if is_cxx else 0}
        self.place = random.choices(list(places), list(places.values()))[0]
        self.moves = self.place not in ["constant", "argument"]
        self.counter: Counter = draw_counter(random, self.moves, self.place == "size")
        self.form = random.choice(["for", "for", "for", "while", "do", "middle", "goto"])
        # A `!=` that is first tested after a step would miss a bound that the counter starts at.
        self.least = self.counter.stride if (self.counter.test, self.form) == ("!=", "do") else 0
        self.extra_parts: list[list[str]] = []

    def bound_type(self) -> str:
        """Often wider than the counter, which the test then extends."""
        counter, integer = self.counter, self.counter.integer
        if not integer or integer.bits == 64 or self.random.random() < 0.7:
            return counter.type
        unsigned_is_safe = not integer.signed or (counter.lowest >= 0 and not counter.wraps)
        return Integer(64, not unsigned_is_safe or self.random.random() < 0.5).name

    def place_bound(self) -> tuple[str, Callable[[str], str]]:
        """Returns how the loop reads its bound, and what makes a statement that sets it."""
        counter, loop, kind = self.counter, self.loop, self.bound_type()
        if self.place == "size":
            loop.globals.append("static std::vector<uint32_t> items_$(kRoom), others_$(kRoom);")
            loop.parameters["std::vector<uint32_t>& items"] = "items_$"
            loop.disturb.append("see_bytes(items_$.data(), 4 * kCells);")
            # A swap between the two loads of size() can cost one iteration too many.
            if counter.test != "!=" and counter.integer and counter.integer.bits > 8:
                loop.disturb.append("if (draw_below(4) == 0) items_$.swap(others_$);")
            loop.disturb.append("scramble(items_$.data(), 256);")
            use = self.random.choice(["acc += items.data()[@];", "items.data()[@] += acc;"])
            self.extra_parts.append([use.replace("@", counter.index())])
            cast = self.random.choice(["", f"({kind})"])
            return f"{cast}items.size()", lambda value: f"items_$.resize({value});"
        if self.place == "cell" and counter.integer:
            loop.globals += [f"static {kind} cells_$[kCells];", f"static {kind}* cell_$;"]
            loop.setup.append("cell_$ = &cells_$[draw_trips(kCells - 1)];")
            loop.parameters |= {f"{kind}* cells": "cells_$", f"const {kind}* limit": "cell_$"}
            loop.disturb.append("see_bytes(cells_$, sizeof cells_$);")
            if counter.test != "!=":
                value = counter.value(f"in[{counter.index()}] % {counter.span + 1}")
                self.extra_parts.append([f"cells[{counter.index()}] = {value};"])
            return "*limit", lambda value: f"*cell_$ = {value};"
        if self.place == "global":
            storage = self.random.choice(["static ", "static ", ""])
            qualifier = self.random.choice(["", "", "", " volatile"])
            loop.globals.append(f"{storage}{kind}{qualifier} limit_$;")
            return "limit_$", lambda value: f"limit_$ = {value};"
        loop.globals.append(f"static struct box_$ {{ uint32_t uses; {kind} limit; }} box_$;")
        if self.place == "argument":
            loop.parameters[f"{kind} limit"] = "box_$.limit"
            return "limit", lambda value: f"box_$.limit = {value};"
        loop.parameters["struct box_$* box"] = "&box_$"
        loop.disturb.append("see(box_$.uses);")
        if self.random.random() < 0.3:
            self.extra_parts.append(["box->uses++;"])
        elif counter.test != "!=" and self.random.random() < 0.3:
            value = counter.value(f"acc % {counter.span + 1}")
            self.extra_parts.append([f"if (in[{counter.index()}] % 64 == 0) box->limit = {value};"])
        return "box->limit", lambda value: f"box_$.limit = {value};"

    def bound(self) -> str:
        counter, loop = self.counter, self.loop
        stride, span = counter.stride, counter.span
        slack = 1 if counter.test == "!=" else stride
        if self.place == "constant":
            trips = self.random.choice([0, 1, 2, 3, 4, 8, 16, 33, 100, 1000, 5000, 5000])
            offset = max(self.least, min(trips * stride + self.random.randrange(slack), span))
            loop.setup.append(f"offset_$ = {offset};")
            return counter.value(str(offset))
        read, write = self.place_bound()
        drawn = f"{self.least} + {stride} * draw_trips({span // stride}) + draw_below({slack})"
        loop.setup += [f"offset_$ = least({drawn}, {span});", write(counter.value("offset_$"))]
        if self.moves:
            loop.disturb += [f"offset_$ = {self.next_offset()};", write(counter.value("offset_$"))]
        if counter.wraps and counter.integer and counter.test != "!=":
            stop = counter.integer.lowest if counter.step > 0 else counter.integer.highest
            loop.disturb.append(f"if (draw_below(4) == 0) {write(counter.integer.literal(stop))}")
        return read

    def next_offset(self) -> str:
        counter = self.counter
        if counter.test != "!=":
            return f"moved(offset_$, {counter.span})"
        # A counter that has passed its bound must soon come round to it again.
        if counter.wraps and counter.integer and counter.integer.bits <= 16:
            return f"moved(offset_$, {counter.span}) / {counter.stride} * {counter.stride}"
        return f"least(offset_$ + {counter.stride} * draw_below(3), {counter.span})"

    def first(self) -> str:
        counter = self.counter
        if self.random.random() < 0.5:
            return counter.value("0")
        if counter.test == "!=":
            most = f"(offset_$ - {self.least}) / {counter.stride}"
            offset = f"{counter.stride} * draw_below({most} + 1)"
        else:
            offset = f"least(draw_below(offset_$ + 3), {counter.span})"
        self.loop.setup.append(f"{counter.type} const first = {counter.value(offset)};")
        self.loop.parameters[f"{counter.type} first"] = "first"
        return "first"

    def advance(self) -> str:
        counter = self.counter
        sign = "+" if counter.step > 0 else "-"
        if self.random.random() < 0.1:
            self.loop.setup.append(f"const int stride = {counter.stride} + draw_below(1);")
            self.loop.parameters["int stride"] = "stride"
            return f"i {sign}= stride"
        return f"i{sign}{sign}" if counter.stride == 1 else f"i {sign}= {counter.stride}"

    def declare(self) -> list[str]:
        if self.counter.integer and self.random.random() < 0.08:
            self.loop.globals.append(f"static {self.counter.type} counter_$;")
            self.loop.disturb.append("see(counter_$);")
            return ["#define i counter_$"]
        return [f"{self.counter.type} i;"]

    def draw(self) -> Loop:
        counter, random = self.counter, self.random
        bound, first, advance = self.bound(), self.first(), self.advance()
        mirrored = counter.test.translate(str.maketrans("<>", "><"))
        test = random.choice([f"i {counter.test} {bound}"] * 3 + [f"{bound} {mirrored} i"])
        exits = {"for": [*EXITS, "continue;"], "goto": EXITS[1:]}.get(self.form, EXITS)
        parts = Body(random, self.is_cxx, exits).parts(counter.index()) + self.extra_parts
        if not counter.integer:
            parts.append([random.choice(["acc += *i;", "*i += acc;", "*i = 1;"])])
        elif random.random() < 0.3:
            parts.append(["wide += (uint64_t)i;"])
        random.shuffle(parts)
        cut = random.randint(0, len(parts))
        before, after = flatten(parts[:cut]), flatten(parts[cut:])
        rest = [*after, f"{advance};"]
        start = f"i = {first};"
        lines = {
            "for": [f"for ({start} {test}; {advance}) {{", *before, *after, "}"],
            "while": [start, f"while ({test}) {{", *before, *rest, "}"],
            "do": [start, "do {", *before, *rest, f"}} while ({test});"],
            "middle": [start, "for (;;) {", *before, f"if (!({test})) break;", *rest, "}"],
            "goto": [start, "goto test;", "top:", *before, *rest, f"test: if ({test}) goto top;"],
        }[self.form]
        if counter.integer and random.random() < 0.5:
            lines.append("wide ^= (uint64_t)i;")
        if random.random() < 0.15:
            rows = random.choice(["2", "3", "count % 4"])
            lines = [f"for (int row = 0; row < {rows}; row++) {{", *lines, "}"]
        self.loop.code = [*self.declare(), *lines, "#undef i"]
        return self.loop


def counted_loop(random: Random, is_cxx: bool) -> Loop:
    return CountedLoop(random, is_cxx).draw()


def irregular_loop(random: Random, is_cxx: bool) -> Loop:
    """The trip count is hidden in the test, or does not follow from a step at all."""
    head = random.choice(
        [
            "for (uint32_t i = n; i--;) {",
            "for (int i = (int)n; --i >= 0;) {",
            "for (uint32_t i = 0; i++ < n;) {",
            "for (size_t i = n - (size_t)1; i < n; i--) {",
            "for (uint32_t i = 0, end = n; i < end; i++, end--) {",
            "for (uint32_t i = 0; i < n && i < (uint32_t)s->inner + 2; i++) {",
            "for (uint32_t i = 0; i * i < n; i++) {",
            "for (uint32_t i = 1; i < n; i *= 2) {",
            "for (uint32_t i = n; i != 0; i >>= 1) {",
            "for (uint32_t i = 0; i < n; i += 1 + bytes[i] % 4) {",
            "for (uint32_t i = 0; i < kCells && bytes[i] != 0; i++) {",
            "for (uint32_t i = n % kLinks, left = n; i != 0 && left != 0; i = links[i], left--) {",
        ]
    )
    body = flatten(Body(random, is_cxx, [*EXITS, "continue;"]).parts("i"))
    return Loop(
        code=[head, *body, "}"],
        parameters={"uint32_t n": "n"},
        setup=["const uint32_t n = draw_trips(kCells - 1);"],
    )


def linear_nest(random: Random, is_cxx: bool) -> Loop:
    """The inner counts follow the outer counters, and may be negative or go the long way round."""
    kind = random.choice(["int", "int", "int64_t", "uint32_t", "size_t"])
    known = ["n", "count", "s->inner", "0", "5"]
    lines = []
    depth = random.choice([2, 2, 3, 3, 4])
    for name in "ijkl"[:depth]:
        low = random.choice(["0", "0", random.choice(known)]) + random.choice(["", "", " + 1"])
        high = random.choice(["{}", "{}", "{} - 1", "{} + 2", "2 * {}", "n - {}"])
        high = high.format(random.choice(known))
        exact = [] if kind == "int" else ["!="]
        if random.random() < 0.7:
            first, last, step, test = low, high, "+", random.choice(["<", "<", "<=", *exact])
        else:
            first, last, step, test = high, low, "-", random.choice([">", ">=", *exact])
        stride = 1 if test == "!=" else random.choice([1, 1, 1, 2, 3])
        bound = f"({kind})({last})"
        advance = f"{name} {step}= {stride}"
        lines.append(f"for ({kind} {name} = {first}; {name} {test} {bound}; {advance}) {{")
        # Only the disturber ends a loop that has missed its bound.
        if test == "!=" or kind in ["uint32_t", "size_t"]:
            lines.append("if (factor % 4 == 0) goto done;")
        known += [name] * 4
    index = f"(({' + '.join('ijkl'[:depth])}) & (kCells - 1))"
    return Loop(
        code=[*lines, *Body(random, is_cxx, EXITS).plain(index), *["}"] * depth],
        parameters={"int n": "n"},
        setup=["const int n = (int)draw_below(14) - 1;"],
    )


def spin_wait(random: Random, is_cxx: bool) -> Loop:
    qualifier = random.choice(["", "", "volatile "])
    read = random.choice(["flag_$", "flag_$", "__atomic_load_n(&flag_$, __ATOMIC_ACQUIRE)"])
    work = flatten(Body(random, is_cxx, EXITS).parts("(i % kCells)"))
    body: list[str] = random.choice([[], ["acc++;"], [*work, "i++;"]])
    return Loop(
        code=["uint32_t i = 0;", "flag_$ = 0;", f"while (!{read}) {{", *body, "}"],
        globals=[f"static {qualifier}int flag_$;"],
        disturb=["flag_$ = draw_below(4);"],
    )


def no_loop(random: Random, is_cxx: bool) -> Loop:
    body = Body(random, is_cxx, EXITS[1:])
    return Loop(code=[*body.straight("count"), *flatten(body.parts("count"))])


def draw_loop(random: Random, is_cxx: bool) -> Loop:
    makers = [counted_loop, linear_nest, irregular_loop, spin_wait, no_loop]
    return random.choices(makers, [32, 14, 5, 2, 1])[0](random, is_cxx)
