"""Gets a steady figure out of a noisy machine."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from statistics import median
from typing import TypeVar

Key = TypeVar("Key")


def best_of(runs: int, measurements: Mapping[Key, Callable[[], float]]) -> dict[Key, float]:
    """The least result of each measurement, since noise only adds.

    The measurements take turns, so that a slow spell falls on all of them alike.
    """
    rounds = [{key: measure() for key, measure in measurements.items()} for _ in range(runs)]
    return {key: min(results[key] for results in rounds) for key in measurements}


def best_net_of_startup(
    runs: int, repeats: int, measurements: Mapping[Key, Callable[[int], float]]
) -> dict[Key, float]:
    """The best result for `repeats`, less the best for a repeat count of zero."""
    best = best_of(
        runs,
        {
            (key, count): partial(measure, count)
            for key, measure in measurements.items()
            for count in (0, repeats)
        },
    )
    return {key: best[key, repeats] - best[key, 0] for key in measurements}


def paired_medians(rounds: Sequence[Mapping[Key, float]], base: Key) -> dict[Key, float]:
    """The median for `base`, and for each other key that times its median ratio within a round.

    A shared machine changes speed for seconds at a time, and then one lucky run decides a best of
    several. Such a change spoils only the ratios of the round that it falls in.
    """
    typical = median(results[base] for results in rounds)
    return {
        key: typical * median(results[key] / results[base] for results in rounds)
        for key in rounds[0]
    }
