"""Finding the workbook's files, and reading its TOML."""

import os
import tomllib
from pathlib import Path
from typing import Any

from .errors import InputError

_MARKER = Path("data", "workbook.toml")
FORMAT = 2  # of the files in data/; every earlier format is read too


def shipped_workbook() -> Path:
    """The copy inside an installed wheel, or the checkout of an editable install."""
    package = Path(__file__).resolve().parent
    return package / "_workbook" if (package / "_workbook").is_dir() else package.parent


def find_workbook() -> Path:
    """The workbook that holds the working directory, or else the shipped one."""
    here = Path(os.environ.get("RELIB_WORKBOOK") or Path.cwd()).resolve()
    root = next((folder for folder in (here, *here.parents) if (folder / _MARKER).is_file()), shipped_workbook())
    workbook_format(root)
    return root


def workbook_format(root: Path) -> int:
    """The format of a workbook's data files. One that this relib cannot read is refused."""
    found = read_toml(root / _MARKER).get("format")
    if not isinstance(found, int | float) or found not in range(1, FORMAT + 1):
        raise InputError(f"{root / _MARKER}: format is {found!r}, but this relib reads 1 to {FORMAT}: upgrade it")
    return int(found)


def build_folder() -> Path | None:
    """Where `relib build` collects its files. None in JupyterLab and in tests, where nothing is written."""
    return Path(os.environ["RELIB_OUT"]) if "RELIB_OUT" in os.environ else None


def read_toml(path: Path) -> dict[str, Any]:
    try:
        raw = path.read_bytes()
        text = raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        return tomllib.loads(text)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except UnicodeDecodeError:
        raise InputError(f"{path}: not UTF-8 text; save it again as UTF-8") from None
    except tomllib.TOMLDecodeError as error:
        number = str(error).partition("at line ")[2].partition(",")[0]
        lines = text.split("\n")[: int(number)] if number.isdigit() else [""]
        section = next((line.strip() + " " for line in reversed(lines[:-1]) if line.startswith("[")), "")
        raise InputError(f"{path}: {section}{lines[-1].strip()!r} cannot be read: {error}") from None
