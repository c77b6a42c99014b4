"""Draws a loop's counter: its type, step and test, and the values that it runs through.

The first value and the bound are given as offsets into a window, measured from where the counter
starts out and in its direction. Whichever offsets the caller and the disturber choose, the counter
then never overflows a signed type, and the index stays within the arrays.
"""

from dataclasses import dataclass
from random import Random

CELLS = 4096  # As in kernels.h.
POINTEES = {"uint8_t": "bytes", "uint16_t": "shorts", "uint32_t": "words"}


@dataclass(frozen=True)
class Integer:
    bits: int
    signed: bool

    @property
    def name(self) -> str:
        return f"{'' if self.signed else 'u'}int{self.bits}_t"

    @property
    def lowest(self) -> int:
        return -(1 << self.bits - 1) if self.signed else 0

    @property
    def highest(self) -> int:
        return self.lowest + (1 << self.bits) - 1

    @property
    def may_wrap(self) -> bool:
        """Narrow types are promoted, so their arithmetic cannot overflow."""
        return not self.signed or self.bits < 32

    def literal(self, value: int) -> str:
        return f"({self.name}){value % 2**64:#x}ull"


@dataclass(frozen=True)
class Counter:
    # None for a pointer to `pointee`.
    integer: Integer | None
    pointee: str
    test: str
    step: int
    origin: int
    span: int
    # Whether the counter may pass the end of its type, and so take any value.
    wraps: bool

    @property
    def type(self) -> str:
        return self.integer.name if self.integer else f"{self.pointee}*"

    @property
    def stride(self) -> int:
        return abs(self.step)

    @property
    def lowest(self) -> int:
        """The step that fails the test goes beyond the window."""
        return self.origin if self.step > 0 else self.origin - self.span - self.stride

    def value(self, offset: str) -> str:
        sign = "+" if self.step > 0 else "-"
        if not self.integer:
            return f"({POINTEES[self.pointee]} + {self.origin} {sign} ({offset}))"
        return f"({self.type})({self.origin % 2**64:#x}ull {sign} ({offset}))"

    def index(self) -> str:
        """Below CELLS, and as plain as it can be: a mask keeps a loop from being vectorized."""
        if not self.integer:
            return f"(i - {POINTEES[self.pointee]})"
        if self.wraps or self.span + self.stride >= CELLS:
            return "(i & (kCells - 1))"
        return "i" if self.lowest == 0 else f"(i - {self.integer.literal(self.lowest)})"


def draw_lowest(random: Random, integer: Integer, width: int) -> int:
    """Places `width` + 1 values in the type: at zero, at an end, or across a change of sign."""
    seams = [0, 1 << integer.bits - 1, 1 << integer.bits // 2, 1 << integer.bits // 2 - 1]
    lowest = random.choice(
        [0, 0, 0, 1, integer.lowest, integer.highest, random.choice(seams) - width // 2]
    )
    return max(integer.lowest, min(lowest, integer.highest - width))


def draw_counter(random: Random, bound_moves: bool, from_zero: bool) -> Counter:
    """`from_zero` asks for an integer that counts up from 0, to be compared with a size."""
    up = from_zero or random.random() < 0.6
    stride = random.choice([1, 1, 1, 1, 2, 3, 4, 7, 16])
    step = stride if up else -stride
    test = random.choice(["<", "<", "<=", "!="] if up else [">", ">=", "!="])
    trips = random.choice([6, 20, 100, 300, CELLS, CELLS, 200_000])
    in_arrays = (CELLS - 1) // stride - 1

    if not from_zero and random.random() < 0.15:
        span = min(trips, in_arrays) * stride
        pointee = random.choice(list(POINTEES))
        return Counter(None, pointee, test, step, 0 if up else span + stride, span, False)

    integer = Integer(random.choice([8, 16, 32, 32, 32, 64, 64]), random.random() < 0.5)
    if from_zero or trips == CELLS:
        trips = min(trips, in_arrays)
    room = integer.highest if from_zero else integer.highest - integer.lowest
    span = min(trips, room // stride - 1) * stride

    # Only the disturber can end a loop whose counter wraps instead of failing an ordered test.
    if not from_zero and integer.may_wrap and (bound_moves or test == "!="):
        if random.random() < 0.3:
            before_the_end = span // 2 if test == "!=" else span
            origin = integer.highest - before_the_end if up else integer.lowest + before_the_end
            return Counter(integer, "", test, step, origin, span, True)
    lowest = 0 if from_zero else draw_lowest(random, integer, span + stride)
    return Counter(integer, "", test, step, lowest if up else lowest + span + stride, span, False)
