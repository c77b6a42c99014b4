"""Usage: use_page.py SCENARIO PAGE [ARGUMENT]...

Uses a report as a reader would, in a window of 800 px. A scenario asserts what holds for any run,
and prints what the page shows, for FileCheck.
"""

import json
import re
import sys
from pathlib import Path

from browser import Page, open_page
from selenium.webdriver.common.actions.wheel_input import ScrollOrigin
from selenium.webdriver.common.keys import Keys

UNITS = {"ns": 1, "µs": 1e3, "ms": 1e6, "s": 1e9}
TIME = r"([\d.]+) (ns|µs|ms|s)\b"


def times_in(text: str) -> list[float]:
    return [float(number) * UNITS[unit] for number, unit in re.findall(TIME, text)]


def is_near(shown: float, exact: float) -> bool:
    """The page gives four digits, and the other tools whole microseconds."""
    return abs(shown - exact) <= max(exact / 1000, 1000)


def is_rounded_up(shown: str, ns: int) -> bool:
    """As `drts analyze` prints it."""
    return round(sum(times_in(shown))) == (ns if ns < 10_000 else -(-ns // 1000) * 1000)


def show(label: str, lines: list[str]) -> None:
    print(f"{label}: {' | '.join(lines)}")


def check_fit(page: Page) -> None:
    boxes = "[document.documentElement, ...document.querySelectorAll('.scroll')]"
    assert not page.script(f"return {boxes}.filter(box => box.scrollWidth > box.clientWidth)")
    assert not page.all("img, b"), "a name has become markup"


def check_account(details: list[str]) -> None:
    """The parts of a late job's time add up to all of it."""
    release, _, end = times_in(details[1])
    parts = [times_in(line)[0] for line in details[2:]]
    assert abs(sum(parts) - (end - release)) <= sum(parts) / 1000 + 2000, details


def read(page: Page, *series: str) -> None:
    """Prints the page as it opens, and the first events of each series that is named."""
    print(f"title: {page.driver.title}")
    for label, selector in [("total", "#totals > div"), ("phase", "#phases tr")]:
        for row in page.rows(selector):
            show(label, row)
    for label in ["optimism", "tasks", "sites"]:
        for row in page.rows(f"#{label} tr")[1:]:
            show(label, row)
    for label in ["remarks", "histograms", "timeline-legend", "position", "details"]:
        show(label, page.lines(f"#{label}"))
    colours = ["phase-0", "phase-1", "phase-2", "preempt", "miss", "late", "lock", "departure"]
    page.one("#timeline").send_keys("0")
    show("colours", [name for name in colours if len(page.pixels("#timeline", name)) > 10])
    for name in series:
        page.choose_series(name)
        page.one("#timeline").send_keys(Keys.HOME)
        for _ in range(3):
            show(f"{name} {page.one('#position').text}", page.lines("#details"))
            if name == "Deadline misses":
                check_account(page.lines("#details"))
            page.press("n")


def agree(page: Page, findings_path: str, *series: str) -> None:
    """The figures are those of `drts analyze --json` for the same files."""
    findings = json.loads(Path(findings_path).read_text(encoding="utf-8"))
    run = findings["run"]
    lost = run["b_share"] + run["held_share"] + max(run.get("surplus_share", 0), 0)
    value, detail = page.total("Lost to determinism")
    if "surplus_share" in run:
        assert value == f"{lost:.2%}", (value, lost)
    else:
        assert value == "Unknown" and f"At least {lost:.2%}" in detail, (value, detail, lost)
    rows = {row[0]: row for row in page.rows("#tasks tr")[1:]}
    for task in findings["tasks"]:
        _, verdict, _, _, _, _, _, misses, worst, bound, _ = rows[task["name"]]
        assert (verdict, int(misses)) == (task["verdict"], task["deadline_misses"]), task
        assert is_rounded_up(worst, task["worst_seen_ns"]), (worst, task)
        assert is_rounded_up(bound, task["response_ns"] or 0), (bound, task)
    assert page.lines("#remarks") == findings["faults"] + findings["notes"]
    read(page, *series)


def check_marked(page: Page) -> None:
    """The highlight and the buttons can be seen."""
    assert page.is_in_view("#next") and page.is_in_view("#details")
    under = "return document.elementFromPoint(...arguments[0])?.id"
    box = page.pixels("#timeline", "chosen")
    assert box and page.script(under, box[len(box) // 2]) == "timeline"


def step(page: Page) -> None:
    """For a run with several misses."""
    misses = int(page.total("Deadline misses")[0])
    first_view, first = page.view(), page.lines("#details")
    for button, number in [("next", 2), ("next", 3), ("previous", 2), ("previous", 1)]:
        page.one(f"#{button}").click()
        assert page.one("#position").text == f"{number} of {misses}"
        check_marked(page)
        check_account(page.lines("#details"))
    assert page.lines("#details") == first
    page.press("p")
    assert page.one("#position").text == f"{misses} of {misses}" and page.view() != first_view
    page.one("#back").click()
    assert page.view() == first_view and page.lines("#details") == first

    # The next job begins under the right half of the mark.
    page.script("scrollTo(0, 0)")
    red = set(page.pixels("#timeline", "miss"))
    bottom = max(y for _, y in red)
    x = min(x for x, y in red if y == bottom and (x + 1, y) not in red)
    for point in [(x - 20, bottom - 1), (x - 4, bottom - 33), (x + 4, bottom - 33)]:
        assert page.tip_at(point) == first, (point, page.lines("#tip"))

    # From the foot of the page, to a line's preemptions and back.
    line = page.one("#sites button")
    line.send_keys("")
    place, preemptions = page.script("return scrollY"), page.rows("#sites tr")[1][0]
    assert place > 0
    page.press(Keys.ENTER, Keys.ENTER, Keys.ENTER)
    assert page.one("#position").text == f"3 of {preemptions}"
    assert line.text in page.lines("#details")[0]
    check_marked(page)
    page.press(Keys.ESCAPE)
    assert page.has_focus(line) and page.script("return scrollY") == place
    assert page.view() == first_view


def point(page: Page) -> None:
    """The mouse, in the strip and in the timeline."""

    def span() -> float:
        return page.view()[1] - page.view()[0]

    page.one("#timeline").send_keys("++", *[Keys.LEFT] * 30)
    page.script("scrollTo(0, 0)")
    strip = page.one("#overview").rect
    x, y = int(strip["x"] + strip["width"] * 0.8), int(strip["y"] + 10)
    before, width = page.view(), span()
    page.drag((x, y), (x + 1, y), (x + 2, y + 1), (x, y))
    assert abs(span() - width) < 1 and page.view()[0] > before[0], "a shaky click must only pan"
    page.drag((x - 200, y), (x - 150, y), (x - 140, y))
    assert abs(span() / times_in(page.total("Virtual time")[0])[0] - 0.1) < 0.02

    before, width = page.view(), span()
    page.drag((x, y + 60), (x - 50, y + 60))
    assert abs(span() - width) < 1 and page.view()[0] > before[0]
    page.actions().scroll_from_origin(ScrollOrigin.from_viewport(x, y + 60), 0, -200).perform()
    page.driver.execute_async_script("requestAnimationFrame(() => setTimeout(arguments[0], 200))")
    assert span() < width

    page.one("#timeline").send_keys("0")
    bars = page.pixels("#timeline", "phase-1")
    tip = page.tip_at(bars[len(bars) // 2])
    page.drag(bars[len(bars) // 2])
    assert tip == page.lines("#details")
    show("clicked", tip)


def keys(page: Page) -> None:
    """Tab reaches every control and chart, and each chart gives its figures to the keys."""
    wanted = page.all("button:enabled, select, canvas:not(#overview)")
    for _ in range(len(wanted) + 10):
        page.press(Keys.TAB)
        element = page.driver.switch_to.active_element
        if element in wanted and element.tag_name == "canvas":
            box = "#details" if element.get_attribute("id") == "timeline" else "#tip"
            page.press("n")
            first = page.lines(box)
            page.press("n")
            assert first and page.lines(box), element.get_attribute("aria-label")
            show(element.get_attribute("id") or "histogram", first)
        wanted = [each for each in wanted if each != element]
    assert not wanted, [each.get_attribute("outerHTML") for each in wanted]
    page.one("#series").send_keys("Slices")
    page.one("#next").send_keys(Keys.ENTER)
    show("typed", page.lines("#details"))


def optimism(page: Page) -> None:
    """A click on the worst stretch shows a curve that lies below the model's line."""
    excess, _, _, _, length, rate, a, _ = page.rows("#optimism tr")[1]
    assert float(rate) < float(a) and times_in(excess) <= times_in(length)
    page.one("#optimism button").click()
    assert page.is_in_view("#progress")
    page.press("n" * 26)
    _, done, promised, *_ = page.lines("#tip")
    assert int(done.split()[0].replace(",", "")) < int(promised.split()[-1].replace(",", ""))
    read(page)


def failure(page: Page, explained_path: str) -> None:
    """The page opens at the failure, and its story and figures are those of `drts explore`."""
    explained = Path(explained_path).read_text(encoding="utf-8").splitlines()
    told = [line for line in explained[1:] if not line.startswith(("  |", "To repeat", "Build"))]
    assert page.one("#story").get_attribute("textContent").splitlines() == told
    assert page.one("#story-title").text.split(": ", 1)[1] == explained[0].split(": ", 1)[1]
    assert page.pixels("#timeline", "chosen")
    show("opens", page.lines("#details"))
    page.one("#story-buttons button").click()
    steps = []
    for _ in range(int(page.one("#position").text.split()[-1])):
        check_marked(page)
        steps.append(page.lines("#details"))
        show("step", steps[-1])
        page.press("n")

    text = "\n".join(line for lines in steps for line in lines)
    compared = 0
    for pattern in [
        r"At ([\d.]+ ms), \S+ is (?:preempted|held up by a departure) at (\S+)",
        r"is held up for ([\d.]+ \w+) at (\S+)",
        r"wakes ([\d.]+ \w+) (late)",
        r"its (deadline)(?: at [\d.]+ ms)? by ([\d.]+ \w+)",
        r"\b(mapper|middle) runs for ([\d.]+ \w+)",
    ]:
        for said in re.findall(pattern, "\n".join(explained)):
            compared += 1
            assert any(
                all(a == b or times_in(a) and is_near(*times_in(a + " " + b)) for a, b in pairs)
                for pairs in (zip(shown, said) for shown in re.findall(pattern, text))
            ), (said, text)
    assert compared > 0


SCENARIOS = [read, agree, step, point, keys, optimism, failure]

if __name__ == "__main__":
    names, path, *arguments = sys.argv[1:]
    with open_page(Path(path)) as opened:
        for name in names.split(","):
            opened.driver.refresh()
            opened.script("scrollTo(0, 0)")
            assert opened.one("body").get_attribute("data-drawn-at")
            check_fit(opened)
            scenario = globals()[name]
            assert scenario in SCENARIOS
            scenario(opened, *(arguments if name in ("read", "agree", "failure") else []))
