"""The `relib` command. Each of its parts is loaded only when it is run, so that none pays for the others."""

import argparse
import io
import sys
from collections.abc import Sequence
from pathlib import Path

from . import __version__
from .errors import InputError
from .workbook.signals import Stopped, stoppable

_SIGNAL_STATUS = 128  # a shell reports an end by signal N as 128 + N


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="relib", description="The reinforced-concrete reliability workbook.")
    parser.add_argument("--version", action="version", version=f"relib {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)

    build = commands.add_parser("build", help="run the notebooks, and write their figures, tables and claims.csv")
    build.add_argument("names", nargs="*", metavar="NAME", help="a notebook, such as shear or 02 (default: all)")
    build.add_argument("--out", type=Path, metavar="DIR", help="where to write (default: figures)")
    build.add_argument("--format", default="pdf,png", help="any of pdf,png,svg (default: pdf,png)")
    build.add_argument("--store-outputs", action="store_true", help="also save the new outputs in the notebooks")
    build.set_defaults(run=_build)

    new = commands.add_parser("new", help="copy the workbook to a folder; never overwrites")
    new.add_argument("folder", type=Path, metavar="DIR")
    new.add_argument("--student", action="store_true", help="leave out the solutions")
    new.add_argument("--from", dest="source", type=Path, metavar="SOURCE", help="your own workbook, to copy instead")
    new.set_defaults(run=_new)

    html = commands.add_parser("html", help="write the notebooks, as last saved, and the manual as an offline site")
    html.add_argument("--out", type=Path, default=Path("html"), metavar="DIR", help="where to write (default: html)")
    html.set_defaults(run=_html)
    return parser


def _build(arguments: argparse.Namespace) -> str:
    from .workbook.build import build

    formats = [form.strip().lower() for form in arguments.format.split(",")]
    return f"Wrote {build(arguments.names, arguments.out, formats, arguments.store_outputs)}"


def _new(arguments: argparse.Namespace) -> str:
    from .workbook.new import new

    new(arguments.folder, arguments.student, arguments.source)
    return f"Copied the workbook to {arguments.folder}. In that folder, run `jupyter lab`, and open notebooks/"


def _html(arguments: argparse.Namespace) -> str:
    try:
        from .workbook.site.write import write_site
    except ModuleNotFoundError as error:
        raise InputError(f"{error.name} is not installed, as the figures do not need it: run `make html`") from None
    return f"Open {write_site(arguments.out)}"


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command with these arguments, or the process's own. Returns its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # messages hold Greek, and not every console does
    arguments = _parser().parse_args(argv)
    if argv is None:  # jsonschema would spend two seconds on this optional grammar, which no notebook needs
        sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
    with stoppable():
        try:
            print(arguments.run(arguments))
        except Stopped as stop:
            print(f"relib {arguments.command}: stopped, and nothing was changed", file=sys.stderr)
            return _SIGNAL_STATUS + stop.number
        except (InputError, OSError) as error:
            print(f"relib {arguments.command}: {error}", file=sys.stderr)
            return 1
    return 0
