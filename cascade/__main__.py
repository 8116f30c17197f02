"""The `cascade` command."""

import argparse
import json
import sys
import warnings
from collections.abc import Sequence

from . import CascadeError, __version__, read_nl, solve_all
from ._storage import encode
from ._tables import as_text, printable

COMPLETE, REFUSED, INCOMPLETE = 0, 2, 3  # 1 is left to Python, for a crash


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="cascade",
        description="Print all solutions of a model in AMPL's text .nl format, with proof.",
        epilog="Exit status: 0 if these are proved to be all the solutions, 3 if the search is "
        "incomplete, and 2 if the input is refused.",
    )
    parser.add_argument("file", metavar="FILE.nl")
    parser.add_argument(
        "--json", action="store_true", help="print the result as Result.save writes it"
    )
    parser.add_argument("--time-limit", type=float, metavar="SECONDS", help="stop after this long")
    parser.add_argument(
        "--workers", type=int, default=1, metavar="N", help="search with N processes"
    )
    parser.add_argument("--version", action="version", version=f"cascade {__version__}")
    options = parser.parse_args(arguments)
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            model = read_nl(options.file)
        for warning in caught:
            print(f"cascade: warning: {printable(str(warning.message))}", file=sys.stderr)
        result = solve_all(model, time_limit=options.time_limit, workers=options.workers)
    except (CascadeError, OSError) as error:
        print(f"cascade: error: {printable(str(error))}", file=sys.stderr)
        return REFUSED
    print(json.dumps(encode(result)) if options.json else as_text(result._blocks(sys.maxsize)))
    return COMPLETE if result.complete else INCOMPLETE


if __name__ == "__main__":
    sys.exit(main())
