"""A report in headless Chromium, which gets real clicks and keys through WebDriver."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.action_chains import ActionChains
from selenium.webdriver.common.by import By
from selenium.webdriver.remote.webelement import WebElement

# The browser gets no network, for the page or for itself.
FLAGS = ["--headless", "--disable-gpu", "--disable-background-networking"]
FLAGS += ["--host-resolver-rules=MAP * ~NOTFOUND", "--disable-dev-shm-usage"]
if os.geteuid() == 0:  # Its sandbox does not run as root.
    FLAGS.append("--no-sandbox")

# Where in the window a canvas has one of the page's colours.
FIND_COLOUR = """
const [canvas, name] = arguments;
const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext('2d');
copy.drawImage(canvas, 0, 0);
const {data, width} = copy.getImageData(0, 0, canvas.width, canvas.height);
const hex = getComputedStyle(canvas).getPropertyValue(`--${name}`).match(/\\w\\w/g);
const wanted = parseInt(`ff${hex.reverse().join('')}`, 16);
const {left, top} = canvas.getBoundingClientRect();
const points = [];
new Uint32Array(data.buffer).forEach((pixel, i) => {
  if (pixel === wanted) points.push([left + i % width, top + Math.floor(i / width)]);
});
return points.map(point => point.map(Math.round));
"""

IS_IN_VIEW = """
const box = arguments[0].getBoundingClientRect();
const found = document.elementFromPoint(box.x + box.width / 2, box.y + box.height / 2);
return arguments[0].contains(found);
"""

Point = tuple[int, int]


class Page:
    # Selenium annotates only some of its methods.
    def __init__(self, driver: Any):
        self.driver = driver

    def script(self, text: str, *arguments: object) -> Any:
        return self.driver.execute_script(text, *arguments)

    def all(self, selector: str) -> list[WebElement]:
        return list(self.driver.find_elements(By.CSS_SELECTOR, selector))

    def one(self, selector: str) -> WebElement:
        return self.all(selector)[0]

    def lines(self, selector: str) -> list[str]:
        """The text that a reader sees, which is none for a hidden element."""
        return self.one(selector).text.splitlines()

    def rows(self, selector: str) -> list[list[str]]:
        text = "[...each.children].map(child => child.textContent)"
        rows = f"return [...document.querySelectorAll(arguments[0])].map(each => {text})"
        return list(self.script(rows, selector))

    def total(self, name: str) -> list[str]:
        return next(row[1:] for row in self.rows("#totals > div") if row[0] == name)

    def view(self) -> tuple[float, float]:
        """The times at the edges of the timeline."""
        plot = "Plot.all.find(plot => plot.canvas.id === 'timeline')"
        start, stop = self.script(f"const plot = {plot}; return [plot.from, plot.to]")
        return start, stop

    def pixels(self, selector: str, colour: str) -> list[Point]:
        return [(x, y) for x, y in self.script(FIND_COLOUR, self.one(selector), colour)]

    def is_in_view(self, selector: str) -> bool:
        return bool(self.script(IS_IN_VIEW, self.one(selector)))

    def has_focus(self, element: WebElement) -> bool:
        return bool(self.driver.switch_to.active_element == element)

    def actions(self) -> Any:
        return ActionChains(self.driver, duration=0)  # type: ignore[no-untyped-call]

    def press(self, *keys: str) -> None:
        self.actions().send_keys(*keys).perform()

    def drag(self, *points: Point, presses: bool = True) -> None:
        """Moves the pointer through points of the window, with its button down."""
        actions = self.actions().w3c_actions
        pointer = actions.pointer_action
        pointer.move_to_location(*points[0])
        if presses:
            pointer.pointer_down()
        for point in points[1:]:
            pointer.move_to_location(*point)
        if presses:
            pointer.pointer_up()
        actions.perform()

    def tip_at(self, point: Point) -> list[str]:
        self.drag(point, presses=False)
        return self.lines("#tip")

    def choose_series(self, name: str) -> None:
        next(each for each in self.all("#series option") if each.text.startswith(name)).click()


@contextlib.contextmanager
def open_page(path: Path, width: int = 800, height: int = 700) -> Iterator[Page]:
    options: Any = webdriver.ChromeOptions()
    for flag in FLAGS:
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    driver: Any = webdriver.Chrome(service=Service("/usr/bin/chromedriver"), options=options)
    try:
        size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
        driver.get(path.resolve().as_uri())
        try:
            yield Page(driver)
        finally:
            # Script errors show here, and so does whatever the page was not allowed to load.
            complaints = driver.get_log("browser")
            assert not complaints, complaints
    finally:
        driver.quit()
