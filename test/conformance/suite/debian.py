"""Packages from another release of Debian, which are unpacked and not installed."""

import shutil
from collections.abc import Sequence
from pathlib import Path

from suite.builds import Failure, succeed

KEYRING = "/usr/share/keyrings/debian-archive-keyring.gpg"


def fetch(release: str, packages: Sequence[str], folder: Path) -> Path:
    """Unpacks the packages, from where apt gets Debian. apt's own lists stay as they are."""
    root = folder / "root"
    if root.exists():
        return root
    shutil.rmtree(folder, ignore_errors=True)
    (folder / "lists/partial").mkdir(parents=True)
    query = ["apt-get", "indextargets", "--format", "$(REPO_URI)", "Label: Debian"]
    mirrors = succeed(query, folder).split()
    if not mirrors:
        raise Failure("apt knows no source of Debian; run apt-get update")
    (folder / "sources.list").write_text(f"deb [signed-by={KEYRING}] {mirrors[0]} {release} main\n")
    settings = {
        "Dir::Etc::SourceList": folder / "sources.list",
        "Dir::Etc::SourceParts": "-",
        "Dir::State::Lists": folder / "lists",
        "Dir::State::status": "/dev/null",
        "Dir::Cache": folder,
        "Acquire::Languages": "none",
    }
    apt = ["apt-get", "-qq", *(f"--option={key}={value}" for key, value in settings.items())]
    succeed([*apt, "update", "--error-on=any"], folder)
    succeed([*apt, "download", *packages], folder)
    for package in sorted(folder.glob("*.deb")):
        succeed(["dpkg-deb", "--extract", package, "unpacking"], folder)
    return (folder / "unpacking").rename(root)
