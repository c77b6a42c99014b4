"""Usage: open_page.py PAGE

Opens a report in headless Chromium with probe.js added, and prints what that finds.
"""

import html
import re
import subprocess
import sys
import tempfile
from pathlib import Path

# The browser gets no network, for the page or for itself. Its sandbox does not run as root.
FLAGS = ["--headless", "--no-sandbox", "--disable-gpu", "--disable-background-networking"]
FLAGS += ["--host-resolver-rules=MAP * ~NOTFOUND", "--window-size=1400,1000"]
FLAGS += ["--enable-logging=stderr", "--dump-dom"]


def main() -> int:
    probe = Path(__file__).with_name("probe.js").read_text(encoding="utf-8")
    page = Path(sys.argv[1]).read_text(encoding="utf-8")
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "page.html")
        copy.write_text(f"{page}<script>{probe}</script>", encoding="utf-8")
        command = ["chromium", *FLAGS, f"--user-data-dir={folder}/profile", copy.as_uri()]
        browser = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=300)
    # Script errors show on the console, and so does whatever the page was not allowed to load.
    complaints = [line for line in browser.stderr.splitlines() if ":CONSOLE" in line]
    found = re.search(r'<pre id="probe">(.*?)</pre>', browser.stdout, re.DOTALL)
    if complaints or not found:
        print("\n".join(complaints) or browser.stderr, file=sys.stderr)
        return 1
    print(html.unescape(found[1]))
    return 0


if __name__ == "__main__":
    sys.exit(main())
