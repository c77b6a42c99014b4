"""Random C programs from Csmith, each of which follows from a number."""

import re
from collections.abc import Sequence
from pathlib import Path

from suite.builds import Failure, succeed
from suite.cache import Cache

HEADER = Path(__file__).resolve().parent.parent / "Inputs" / "csmith" / "csmith.h"
FLAGS = ["-w", f"-I{HEADER.parent}"]

# Left to itself, Csmith writes anything from an empty main to 300 kB that take seconds to build.
SHAPE = "--concise --no-argc --max-funcs 5 --max-block-depth 4 --max-array-dim 2".split()
SEEDS_PER_CASE = 100


class Generator:
    def __init__(
        self, cache: Cache, sizes: range, options: Sequence[str] = (), pattern: str = ""
    ) -> None:
        """A program is taken if it has one of the `sizes`, and a match for `pattern`."""
        self.cache = cache
        self.sizes = sizes
        self.pattern = pattern
        self.options = [*SHAPE, *options]
        self.version = succeed(["csmith", "--version"], cache.folder)

    def program(self, case: int, folder: Path) -> str:
        """Csmith leaves a file in `folder`."""
        recipe = [self.version, str(case), str(self.sizes), str(SEEDS_PER_CASE), *self.options]
        return self.cache.get([*recipe, self.pattern], lambda: self.generate(case, folder))

    def generate(self, case: int, folder: Path) -> str:
        for seed in range(case * SEEDS_PER_CASE, (case + 1) * SEEDS_PER_CASE):
            text = succeed(["csmith", "--seed", str(seed), *self.options], folder)
            if len(text) in self.sizes and re.search(self.pattern, text):
                return text
        raise Failure("none of its seeds gives a program of the right size and shape")
