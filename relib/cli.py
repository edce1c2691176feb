"""The `relib` command."""

import argparse
import io
import sys
from collections.abc import Sequence
from pathlib import Path

from .errors import InputError


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="relib", description="The reinforced-concrete reliability workbook.")
    commands = parser.add_subparsers(dest="command", required=True)
    build = commands.add_parser("build", help="run the notebooks, and write their figures, tables and claims.csv")
    build.add_argument("names", nargs="*", metavar="NAME", help="a notebook, such as shear or 02 (default: all)")
    build.add_argument("--out", type=Path, metavar="DIR", help="where to write (default: figures)")
    build.add_argument("--format", default="pdf,png", help="any of pdf,png,svg (default: pdf,png)")
    build.add_argument("--store-outputs", action="store_true", help="also save the new outputs in the notebooks")
    new = commands.add_parser("new", help="copy the workbook to a folder; never overwrites")
    new.add_argument("folder", type=Path, metavar="DIR")
    new.add_argument("--student", action="store_true", help="leave out the solutions")
    html = commands.add_parser("html", help="write the notebooks, as last saved, as linked pages that work offline")
    html.add_argument("--out", type=Path, default=Path("html"), metavar="DIR", help="where to write (default: html)")
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # messages hold Greek, and not every console does
    arguments = _parser().parse_args(argv)
    if argv is None:  # jsonschema would spend two seconds on this optional grammar, which no notebook needs
        sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
    from .workbook import build as workbook  # after parsing, so that --help is quick

    try:
        if arguments.command == "build":
            formats = [form.strip().lower() for form in arguments.format.split(",")]
            print(f"Wrote {workbook.build(arguments.names, arguments.out, formats, arguments.store_outputs)}")
        elif arguments.command == "new":
            workbook.new(arguments.folder, arguments.student)
            print(f"Copied the workbook to {arguments.folder}. In that folder, run: jupyter lab notebooks")
        else:
            print(f"Open {workbook.html(arguments.out)}")
    except (InputError, workbook.BuildError, OSError) as error:
        print(f"relib {arguments.command}: {error}", file=sys.stderr)
        return 1
    return 0
