"""What goes into a wheel and an sdist: files that git tracks, and nothing that a reader left in the checkout."""

import subprocess
from contextlib import suppress
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from pathspec import GitIgnoreSpec

_WORKBOOK = ("notebooks/", "data/", "figures/", "docs/", "README.md", "LICENSE", "CITATION.cff")


class TrackedFiles(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":
            return
        root = Path(self.root)
        names = [name for name in _tracked(root) if (root / name).is_file()]
        places = _in_wheel(root, names) if self.target_name == "wheel" else {name: name for name in names}
        build_data["force_include"].update({str(root / name): place for name, place in places.items()})


def _tracked(root: Path) -> list[str]:
    """What git lists. Where it has no list, as in an sdist or a downloaded archive, all that .gitignore allows."""
    with suppress(OSError, subprocess.CalledProcessError):
        listing = subprocess.run(["git", "ls-files", "-z"], cwd=root, check=True, capture_output=True).stdout
        if "pyproject.toml" in (names := listing.decode().split("\0")):
            return names
    ignored = (root / ".gitignore").read_text(encoding="utf-8").splitlines()
    files = GitIgnoreSpec.from_lines([*ignored, ".git", "/PKG-INFO"]).match_tree_files(root, negate=True)
    return sorted(Path(file).as_posix() for file in files)


def _in_wheel(root: Path, names: list[str]) -> dict[str, str]:
    """The package, with the workbook and the manual inside it, for `relib new` and `relib html`."""
    manual = "".join((root / name).read_text(encoding="utf-8") for name in names if name.endswith(".md"))
    places = {}
    for name in names:
        # The notebooks hold their own pictures, so of the large PNGs only those that the manual shows are needed.
        is_spare_picture = name.startswith("figures/") and name.endswith(".png") and name not in manual
        if name.startswith("relib/"):
            places[name] = name
        elif name.startswith(_WORKBOOK) and not is_spare_picture:
            places[name] = f"relib/_workbook/{name}"
    return places
