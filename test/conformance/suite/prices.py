"""Made-up prices for every place of a program."""

import json
import random
import re
from collections.abc import Callable
from pathlib import Path

from suite.builds import Failure, Program, execute, succeed

# Under this rate, b and G take as long as they do by default with no prices.
RATE = 128

# From vectorized code to code that misses the cache, so that both get the polls that they would.
FACTORS = [0, 1, 3, 20, 77, 128, 200, 301, 450]
LONG_CALL_TICKS = 300_000

_PLACE = re.compile(r"^place .* file=(.*) at=(.*) function=(.*)$", re.MULTILINE)


def make_prices(drts: Path, folder: Path, compile_with: Callable[[str], Program]) -> str:
    """Returns the flag that builds with them. `compile_with` builds the program with a flag."""
    path = folder / "prices.json"
    flag = f"--drts-prices={path}"
    path.write_text('{"version": 1, "tally": 1}')
    (folder / "plan").write_bytes(b"DRTSPLN1")
    options = "clock=virtual:tally=on:plan=plan:trace=places.trace:until=100us"
    execute(compile_with(flag).command, folder, {"DRTS_OPTIONS": options})
    found = _PLACE.findall(succeed([drts, "dump", "places.trace"], folder))
    if not found:
        raise Failure("the build that tallies lists no places")

    places = []
    for file, at, function in sorted({(Path(file).name, *rest) for file, *rest in found}):
        draw = random.Random(f"{at} {function}")
        is_long = at.startswith("call ") and draw.random() < 0.05
        each = LONG_CALL_TICKS if is_long else draw.randrange(200)
        place = {"file": file, "function": function, "factor": draw.choice(FACTORS), "each": each}
        places.append({**place, "at": at} if at else place)
    path.write_text(json.dumps({"version": 1, "default": RATE, "places": places[:5000]}))
    return flag
