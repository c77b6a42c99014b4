"""Prints each relative link in the given Markdown pages whose file or heading does not exist."""

import re
import sys
from pathlib import Path


def prose(page: Path) -> str:
    return re.sub(r"^```.*?^```", "", page.read_text(), flags=re.MULTILINE | re.DOTALL)


def anchors(page: Path) -> set[str]:
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def leads_somewhere(page: Path, link: str) -> bool:
    name, _, anchor = link.partition("#")
    target = page.parent / name if name else page
    return target.exists() and (not anchor or anchor in anchors(target))


for page in map(Path, sys.argv[1:]):
    for link in re.findall(r"\]\((?!\w+://)([^)\s]+)\)", prose(page)):
        if not leads_somewhere(page, link):
            print(f"{page.name}: {link}")
