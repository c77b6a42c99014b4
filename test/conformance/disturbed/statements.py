"""Draws the statements of a loop's body. The names in them are those of kernels.h and loops.py.

In a template, @ stands for the index.
"""

from collections.abc import Callable
from random import Random

# What no fast path has a reason to refuse.
PLAIN = [
    "acc += in[@];",
    "acc = acc * 31 + in[@];",
    "acc ^= (uint32_t)@;",
    "wide += (uint64_t)in[@] * shorts[@];",
    "out[@] = in[@] + 1;",
    "out[@] += in[@] * factor;",
    "out[@] = in[@] + in[@ + 1] + in[@ + 2];",
    "out[@ + 1] = out[@] ^ acc;",
    "out[@] = 0;",
    "out[@] = in[@];",
    "out[0] += in[@];",
    "words[@] = words[@] * 3 + s->scale;",
    "shorts[@] += bytes[@];",
    "words[bytes[@]]++;",
    "total += in[@];",
    "s->sum += in[@];",
    "s->base[@] += in[@];",
    "acc += s->base[@];",
    "s->text[@] = (uint8_t)in[@];",
    "acc += in[@] / (s->scale | 1);",
    "real += reals[@] * 0.5 + shorts[@];",
    "reals[@] = reals[@ + 1] * 0.5f + bytes[@] * 0.001f;",
]
CALLS = [
    "acc += small(in[@]);",
    "out[@] = branchy(in[@]);",
    "acc += outlined(in[@]);",
    "acc ^= looping(in[@]);",
    "acc += recursive(in[@], in[@] % 5);",
    "acc += tail_recursive(acc, in[@] % 12);",
    "acc += indirect(in[@]);",
    "acc += large(in[@]);",
    "see(acc);",
]
COPIES = [
    "__builtin_memcpy(&bytes[@], &in[@], in[@] % 400);",
    "__builtin_memset(&bytes[@], (int)acc, s->scale % 300);",
    "__builtin_memmove(&out[@], &in[@], 4 * (count & 63));",
    "__builtin_memcpy(&words[@], &in[@], 320);",
    "acc += __builtin_memcmp(&bytes[@], &in[@], in[@] % 100) > 0;",
]
MATH = [
    "real += __builtin_sin(reals[@] + bytes[@]);",
    "reals[@] = __builtin_cosf(bytes[@]);",
    "real += __builtin_sqrt(in[@]);",
    "real += __builtin_pow(1.5, bytes[@] % 8) + __builtin_fabs(reals[@]);",
]
ORDERED = [
    "port = acc;",
    "acc += port;",
    "((volatile uint32_t*)out)[@] += 1;",
    "acc += __atomic_fetch_add(&tally, in[@], __ATOMIC_RELAXED);",
    "acc ^= __atomic_load_n(&tally, __ATOMIC_ACQUIRE);",
    "__atomic_store_n(&tally, acc, __ATOMIC_SEQ_CST);",
    '__asm__ volatile("" ::: "memory");',
]
THROWING = [
    "if (in[@] % 128 == 0) throw Stop{acc};",
    "acc += checked(in[@]);",
    "{ Scope scope{acc}; out[@] = checked(in[@]); }",
    "{ LoopingScope scope{in[@] % 8}; acc += checked(in[@] >> 8); }",
    "{ ThrowingScope scope{in[@]}; acc += words[@]; }",
    "try { Scope scope{acc}; acc += checked(in[@]); } catch (const Stop& e) { acc ^= e.value; }",
]
CONDITIONS = [
    "in[@] & 1",
    "in[@] % 16 == 0",
    "in[@] % 16 != 0",
    "bytes[@] > 100 && in[@] > acc",
    "bytes[@] < 30 || (acc & 4)",
    "@ % 3 == 0",
    "count & 1",
    "factor & 2",
]
EXIT_CONDITIONS = ["in[@] % 8 == 0", "in[@] % 256 == 0", "factor % 8 == 0", "@ == count"]


class Body:
    def __init__(self, random: Random, is_cxx: bool, exits: list[str]) -> None:
        """`exits` are the statements that may cut an iteration short."""
        self.random = random
        self.is_cxx = is_cxx
        self.exits = exits

    def plain(self, index: str, most: int = 2) -> list[str]:
        return [self.one_of(PLAIN, index) for _ in range(self.random.randint(1, most))]

    def one_of(self, templates: list[str], index: str) -> str:
        return self.random.choice(templates).replace("@", index)

    def conditional(self, index: str) -> list[str]:
        lines = [f"if ({self.one_of(CONDITIONS, index)}) {{", *self.arm(index)]
        if self.random.random() < 0.5:
            lines += ["} else {", *self.arm(index)]
        return [*lines, "}"]

    def arm(self, index: str) -> list[str]:
        return self.special(index) if self.random.random() < 0.25 else self.plain(index)

    def switch(self, index: str) -> list[str]:
        lines = [f"switch (in[{index}] % 8) {{"]
        for label in self.random.sample(["default", *(f"case {n}" for n in range(7))], 4):
            lines += [f"{label}:", *self.plain(index)]
            lines += ["break;"] if self.random.random() < 0.8 else []
        return [*lines, "}"]

    def exit(self, index: str) -> list[str]:
        return [f"if ({self.one_of(EXIT_CONDITIONS, index)}) {self.random.choice(self.exits)}"]

    def nest(self, index: str) -> list[str]:
        """Up to two levels, whose counters add up to less than the arrays' margin."""
        short = self.random.choice([1, 2, 3, 4, 8])
        head = self.random.choice(
            [
                f"int j = 0; j < {short}; j++",
                f"int j = {short}; j > 0; j--",
                f"int j = 0; j < {self.random.choice([17, 64, 200])}; j++",
                "int j = 0; j < count; j++",
                "int j = 0; j < s->inner; j++",
                f"int j = 0; j <= {index} % 64; j++",
                f"int j = {index} % 32; j < count; j += 2",
                f"uint8_t j = bytes[{index}] % 16; j != 0; j--",
            ]
        )
        inner = f"({index} + j)"
        lines = self.plain(inner)
        extra = self.random.random()
        if extra < 0.15:
            lines += self.exit(inner)
        elif extra < 0.35:
            limit = self.random.choice(["3", "j", "s->inner"])
            lines += [f"for (int k = 0; k < {limit}; k++) {{", *self.plain(f"({inner} + k)"), "}"]
        return [f"for ({head}) {{", *lines, "}"]

    def straight(self, index: str) -> list[str]:
        """Dear enough to need polls of its own: a division costs 12 ticks, and a sine 28."""
        lines = []
        for n in range(self.random.choice([4, 12, 40])):
            at = f"({index} + {n})"
            lines.append(f"acc += in[{at}] / (acc | 1) / (factor | 1) % (s->scale | 1);")
            if n % 8 == 3:
                lines += [f"if ({self.one_of(CONDITIONS, at)}) {self.one_of(PLAIN, at)}"]
            lines.append(self.one_of(MATH if n % 4 == 0 else PLAIN, at))
        return lines

    def special(self, index: str) -> list[str]:
        def from_list(templates: list[str]) -> Callable[[str], list[str]]:
            return lambda index: [self.one_of(templates, index)]

        weights = {
            self.conditional: 6,
            self.switch: 2,
            self.exit: 4,
            self.nest: 6,
            self.straight: 1,
            from_list(CALLS): 4,
            from_list(COPIES): 2,
            from_list(MATH): 2,
            from_list(ORDERED): 2,
            from_list(THROWING): 8 if self.is_cxx else 0,
        }
        return self.random.choices(list(weights), list(weights.values()))[0](index)

    def parts(self, index: str) -> list[list[str]]:
        """Whole statements, between any two of which the loop may put its test."""
        parts = [[line] for line in self.plain(index, 3)]
        parts += [self.special(index) for _ in range(self.random.choice([0, 0, 1, 1, 1, 2]))]
        self.random.shuffle(parts)
        return parts
