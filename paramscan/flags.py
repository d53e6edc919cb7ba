"""The command's flags and help."""

import argparse
from typing import Any

from .options import FORMATS, SOLVE_DEGREE, STRATEGIES, TABLES, TIME_LIMIT
from .version import __version__

_EXAMPLES = {
    "scan": """paramscan scan "y'' = a*y' + b*y - c*y^2" --nonzero c --out out/helmholtz
  paramscan scan "y'' + (d - 1)*y'/x + y^n = 0" --set n=2..5
  paramscan scan "x' = s*(y - x); y' = r*x - y - x*z; z' = x*y - b*z" --nonzero s""",
    "solve": """paramscan solve "x'' + 3*x*x' + x^3 = 0" --format json""",
    "conserved": """paramscan conserved "x'' + a*x' + b*x + x^3 = 0" "x'^2 + k*x^2 + m*x^4" """,
    "batch": "paramscan batch equations.csv --out out/batch",
    "show": "paramscan show out/helmholtz --branch B3",
}
_SUMMARIES = {
    "scan": "find the parameter values at which an equation is integrable",
    "solve": "find sigma, symmetries, integrals and the solution, with the parameters generic",
    "conserved": "find the parameter values for which a quantity is conserved",
    "batch": "scan each equation of a text file or a CSV",
    "show": "print or export a saved result",
}
_STATUS = "exit status: 0 finished, 2 bad input, 3 cut short with partial results printed"


def build_parser() -> argparse.ArgumentParser:
    style: dict[str, Any] = {"formatter_class": argparse.RawDescriptionHelpFormatter, "allow_abbrev": False}
    parser = argparse.ArgumentParser(
        prog="paramscan",
        description="Find the parameter values at which an ODE or a system of ODEs has first integrals.",
        epilog="examples:\n  " + "\n  ".join(_EXAMPLES.values()) + f"\n\n{_STATUS}",
        **style,
    )
    parser.add_argument("--version", action="version", version=f"paramscan {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, summary in _SUMMARIES.items():
        epilog = f"example:\n  {_EXAMPLES[name]}\n\n{_STATUS}"
        command = commands.add_parser(name, help=summary, description=summary, epilog=epilog, **style)
        if name == "show":
            command.add_argument("folder", metavar="DIR", help="a folder written by --out")
        elif name == "batch":
            command.add_argument(
                "file", metavar="FILE", help="one equation a line, or a CSV with an 'equation' column"
            )
            command.add_argument(
                "--encoding", help="the file's code page, if it is not Unicode (default: cp1252)"
            )
        else:
            command.add_argument(
                "equation", metavar="EQUATION", help="in quotes; after -- if it starts with a minus"
            )
        if name == "conserved":
            command.add_argument("quantity", metavar="QUANTITY", help="may hold unknown constants of its own")
        if name != "show":
            _add_problem_flags(command, name)
            _add_running_flags(command)
        command.add_argument(
            "--format", choices=FORMATS, default="table", help="what to print (default: table)"
        )
        command.add_argument(
            "--table",
            choices=TABLES,
            default="branches",
            help="the one to print as csv or latex, or in full (default: branches)",
        )
        command.add_argument("--full", action="store_true", help="print the whole page, however long")
        if name != "batch":
            command.add_argument(
                "--branch", action="append", default=[], metavar="B7", help="print all about these sets alone"
            )
        command.add_argument(
            "--out", metavar="DIR", required=name == "batch", help="write the result's files here"
        )
        if name != "batch":
            command.add_argument("--html", action="store_true", help="with --out, write report.html too")
    return parser


def _add_problem_flags(command: argparse.ArgumentParser, name: str) -> None:
    add = command.add_argument
    add(
        "--nonzero",
        action="append",
        default=[],
        metavar="a,b",
        help="parameters or expressions that do not vanish",
    )
    add("--assume", action="append", default=[], metavar='"c > 0"', help="an inequality on the parameters")
    add("--positive", action="store_true", help="every parameter is positive")
    add(
        "--pairs",
        action="append",
        default=[],
        metavar="theta:J",
        help="a Hamiltonian's coordinates and momenta",
    )
    add("--set", action="append", default=[], metavar="n=5", help="fix a name; n=2..7 sweeps it")
    if name != "conserved":
        default = SOLVE_DEGREE if name == "solve" else 2
        add(
            "--degree",
            type=int,
            metavar="N",
            help=f"bound on sigma's denominator (default: {default}), or a system's Darboux polynomials (4)",
        )
        add(
            "--momentum-degree",
            type=int,
            metavar="N",
            help="bound on the degree in a Hamiltonian's or a top's momenta (default: 4, or 6 if cheap)",
        )
        add("--no-special", dest="special", action="store_false", help="do not list special solutions")
        add("--no-painleve", dest="painleve", action="store_false", help="do not run the Painlevé test")
        add("--no-verdicts", dest="verdicts", action="store_false", help="do not seek proofs of absence")
    add("--complex", action="store_true", help="integrate and show branches with no real point")
    add("--independent", metavar="t", help="the independent variable")
    add("--dependent", metavar="x", help="the unknown")
    if name == "solve":
        add("--strategy", choices=STRATEGIES, default="auto", help="the search for σ (default: auto)")


def _add_running_flags(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add(
        "--time-limit",
        type=float,
        default=TIME_LIMIT,
        metavar="SECONDS",
        help="for each equation (default: 300)",
    )
    add("--memory-limit", type=float, metavar="MIB", help="for all workers (default: half of the machine's)")
    add("--jobs", type=int, metavar="N", help="worker processes (default: the cores, at most 4)")
    add("--scheduler", metavar="ADDRESS", help="run the tasks on this Dask cluster")
