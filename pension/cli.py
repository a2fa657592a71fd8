"""The `pension` command."""

import argparse
import os
import signal
import subprocess
import sys
from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from pension import __version__
from pension.errors import PensionError
from pension.pipeline.fork_server import ForkServer
from pension.shipped_files import DOCS, SHIPPED

if TYPE_CHECKING:
    from pension.config.project import Project

Parser = argparse.ArgumentParser
Action = Callable[[argparse.Namespace], None]

# `python -m snakemake`, but with no collecting of garbage while it loads. Planning turns that on.
_SNAKEMAKE = "import gc, runpy; gc.disable(); runpy.run_module('snakemake', None, '__main__', True)"

_MANUAL = f"The manual, which files and messages cite as docs/, starts at:\n{DOCS / 'README.md'}"
_RUN_HELP = """\
usage: pension run [FILE ...] [OPTION ...]

Run the studies of this folder, and write their reports. Only what a change has
made out of date is worked out again.

  pension run                                  run all studies
  pension run results/NAME/report.html         run one study
  pension run --config data=publishers         override a setting of config/config.yaml
  pension run --dry-run                        list the jobs without running them

It takes all of Snakemake's options, which `python -m snakemake --help` lists.
"""

# Each command imports what it alone needs, so that all start fast.


def main(arguments: list[str] | None = None) -> int:
    """Carry out a command, and give its exit status."""
    arguments = sys.argv[1:] if arguments is None else arguments
    try:
        if arguments in (["run", "--help"], ["run", "-h"]):
            print(_RUN_HELP, end="")
            return 0
        if arguments[:1] == ["run"]:  # all that follows is Snakemake's
            return _run(arguments[1:])
        options = _parser().parse_args(arguments)
        options.action(options)
    except PensionError as error:
        print(f"Error: {error}", file=sys.stderr)
        return 1
    except BrokenPipeError:  # as under `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except OSError as error:
        problem = f"{error.filename}: {error.strerror}" if error.filename else error
        print(f"Error: {problem}.", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="pension",
        formatter_class=argparse.RawDescriptionHelpFormatter,  # which keeps a path on one line
        description=(
            "Value a public pension plan, project its funding, and compare reforms.\n"
            "A study is a YAML file that describes a plan and the cases to compare."
        ),
        epilog=f"`pension COMMAND --help` explains a command.\n{_MANUAL}",
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(required=True, metavar="COMMAND", title="commands")

    def command(name: str, action: Action | None, summary: str, more: str = "") -> Parser:
        description = f"{summary[0].upper()}{summary[1:]}. {more}"
        own = commands.add_parser(name, help=summary, description=description)
        own.set_defaults(action=action)
        return own

    _add_setup_commands(command)
    _add_plan_commands(command)
    _add_results_commands(command)
    return parser


def _add_setup_commands(command: Callable[..., Parser]) -> None:
    init = command(
        "init",
        _init,
        "start a folder with the shipped studies",
        "It also gets a JSON schema, with which an editor completes and checks a study.",
    )
    init.add_argument("folder", type=Path, help="the folder to start, or . for this one")
    init.add_argument(
        "--schema",
        action="store_true",
        help="only renew the schema of an existing folder, as after an upgrade",
    )

    plan = command(
        "plan",
        _plan,
        "start a study of your own plan",
        "It writes the study and the tables of an invented plan, for you to replace.",
    )
    plan.add_argument("name", nargs="?", help="the name of the new study, such as teachers")
    start = plan.add_mutually_exclusive_group()
    start.add_argument(
        "--xlsx", action="store_true", help="write the tables as one workbook, and not as CSV files"
    )
    start.add_argument(
        "--from-database",
        metavar="PLAN",
        help="start from a real plan in the Public Plans Database, given by its name or number",
    )
    plan.add_argument(
        "--returns",
        action="append",
        default=[],
        metavar="YEAR=RETURN",
        help="roll that plan forward on the return of a later fiscal year, as in 2025=0.09; "
        "repeat the option for each year",
    )
    _add_run_settings(plan)

    command("run", None, "run the studies of this folder, and write their reports")


def _add_plan_commands(command: Callable[..., Parser]) -> None:
    tables = command(
        "tables",
        _tables,
        "list the tables in an actuary's report or a workbook",
        "It also prints the lines with which a study reads them.",
    )
    tables.add_argument("file", type=Path, help="the PDF or workbook to read")
    tables.add_argument(
        "page", nargs="?", help="a page number or a sheet's name, whose cells are shown as read"
    )
    tables.add_argument(
        "--page", "--sheet", dest="place", metavar="PAGE", help="another way to give that page"
    )

    trace = command(
        "trace",
        _trace,
        "write the valuation of one member as a workbook",
        "Name a member of the census, or describe an active by age and service.",
    )
    trace.add_argument("study", help="the name of the study")
    trace.add_argument(
        "member",
        nargs="*",
        metavar="ID",
        help="the member's id in the census, or an active's age and service, as in: 45 10",
    )
    trace.add_argument("--age", type=float, help="the active's age, in place of an id")
    trace.add_argument("--service", type=float, help="the active's years of service")
    trace.add_argument("--pay", type=float, help="the active's yearly pay, in dollars")
    trace.add_argument(
        "--sex", choices=("male", "female"), help="the active's sex (default: the tables' mix)"
    )
    trace.add_argument("--tier", help="the active's tier (default: the one that the service gives)")
    trace.add_argument(
        "--class", dest="member_class", metavar="CLASS", help="the active's class of members"
    )
    trace.add_argument("--case", help="the case whose rules apply (default: the baseline)")
    trace.add_argument("--output", type=Path, metavar="FILE", help="the new .xlsx file to write")
    _add_run_settings(trace)

    serve = command(
        "serve",
        _serve,
        "open the workbench, a page that answers what-ifs about a plan",
        "It runs on this machine until you press Ctrl-C.",
    )
    serve.add_argument(
        "study", nargs="?", default="example-plan", help="the study to open (default: %(default)s)"
    )
    serve.add_argument(
        "--port",
        type=int,
        default=8765,
        help="the port to listen on, or 0 for any free one (default: %(default)s)",
    )
    serve.add_argument(
        "--no-browser", action="store_true", help="print the page's address without opening it"
    )
    _add_run_settings(serve)


def _add_results_commands(command: Callable[..., Parser]) -> None:
    compare = command(
        "compare", _compare, "show which settings, data and figures differ between two results"
    )
    compare.add_argument(
        "a", type=Path, metavar="A", help="the folder of a study's results, such as last year's"
    )
    compare.add_argument(
        "b", type=Path, metavar="B", help="the folder to compare with it, such as results/mine"
    )
    compare.add_argument("--all", action="store_true", help="list every figure that moved")
    compare.add_argument(
        "--output", type=Path, metavar="FILE", help="also write a new .html page or .csv table"
    )

    export = command("export", _export, "write a study's economic scenarios to a file")
    export.add_argument(
        "folder", type=Path, help="the folder of the study's results, such as results/us-2015"
    )
    export.add_argument(
        "measure",
        choices=("real_world", "risk_neutral"),
        help="the set that gives odds and percentiles, or the one that gives market values",
    )
    export.add_argument("file", type=Path, help="the new file to write, ending in .nc or .csv")

    refresh = command(
        "refresh", _refresh, "download the publishers' data again, and say what changed"
    )
    refresh.add_argument(
        "sources", nargs="*", help="names from config/sources.yaml (default: all that are in use)"
    )
    refresh.add_argument(
        "--allow-older",
        action="store_true",
        help="accept a download even if its data end earlier than those that you have",
    )
    _add_run_settings(refresh)

    prune = command("prune", _prune, "delete the cached files that no study uses any more")
    prune.add_argument(
        "-n", "--dry-run", action="store_true", help="list the files without deleting them"
    )
    _add_run_settings(prune)


def _add_run_settings(command: Parser) -> None:
    command.add_argument(
        "--config",
        nargs="+",
        default=[],
        metavar="KEY=VALUE",
        help="override settings of config/config.yaml, as in data=publishers",
    )
    command.add_argument(
        "--configfile",
        nargs="+",
        default=[],
        type=Path,
        metavar="FILE",
        help="override them with those in these YAML files",
    )


def _init(options: argparse.Namespace) -> None:
    from pension.commands.new_folder import new_folder, renew_schema
    from pension.commands.schema import SCHEMA_LINE

    if options.schema:
        print(f"Wrote {renew_schema(options.folder)}.")
        print(
            f"An editor uses it for each study that starts with this line:\n{SCHEMA_LINE}", end=""
        )
        return
    print(f"The studies are in {new_folder(options.folder)}. In {options.folder}, run: pension run")
    print("To start a study of your own plan there, run: pension plan NAME")
    print(_MANUAL)


def _run(arguments: list[str]) -> int:
    # The user's options come last, and so win. Snakemake finds other profiles beside the Snakefile.
    options = ["--workflow-profile", str(SHIPPED / "profiles" / "default")]
    options += ["--snakefile", str(SHIPPED / "Snakefile"), *arguments]
    with closing(ForkServer()):  # so that its imports go on beside Snakemake's
        snakemake = subprocess.Popen([sys.executable, "-c", _SNAKEMAKE, *options])
        before = signal.signal(signal.SIGTERM, lambda *_: _stop(snakemake.pid))
        try:
            return snakemake.wait()
        finally:
            snakemake.wait()  # after Ctrl-C it stops its jobs, and gives the terminal back
            signal.signal(signal.SIGTERM, before)


def _stop(snakemake: int) -> None:
    """Stop a run as Ctrl-C would. Sent only SIGTERM, Snakemake lets its jobs run to their end."""
    import psutil

    with suppress(psutil.Error):
        jobs = (process := psutil.Process(snakemake)).children(recursive=True)
        process.terminate()  # in the background, a shell has it ignore the next signal
        process.send_signal(signal.SIGINT)
        for job in jobs:
            with suppress(psutil.Error):
                job.terminate()
    sys.exit(128 + signal.SIGTERM)


def _plan(options: argparse.Namespace) -> None:
    if options.from_database is not None:
        _plan_from_database(options)
        return
    if options.returns:
        raise PensionError("--returns has no effect without --from-database. Remove it.")
    if options.name is None:
        raise PensionError("Name the study, as in: pension plan my-plan. Or use --from-database.")
    from pension.commands.new_plan import new_plan

    study, tables = new_plan(options.name, workbook=options.xlsx)
    print(f"Put the plan's tables in {tables}, and its figures and rules in {study}.")
    print(f"Then run: pension run results/{options.name}/report.html")


def _plan_from_database(options: argparse.Namespace) -> None:
    from pension.commands.database_plan import plan_from_database

    wanted, project = options.from_database, _project(options)
    study = plan_from_database(wanted, options.name, project, print, options.returns)
    print(f"Its figures, and what had to be assumed, are in {study}.")
    print(f"Then run: pension run results/{study.stem}/report.html")


def _tables(options: argparse.Namespace) -> None:
    from pension.commands.tables import list_tables, show_cells

    place = options.page or options.place
    _print(show_cells(options.file, place) if place else list_tables(options.file))


def _print(text: str) -> None:
    """Print text from a user's files, in whatever letters the terminal has."""
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "replace").decode(encoding), flush=True)


def _trace(options: argparse.Namespace) -> None:
    from pension.commands.trace import age_and_service, write_trace

    known = {key: getattr(options, key) for key in ("age", "service", "pay", "tier")}
    known["female"] = options.sex and float(options.sex == "female")
    known |= age_and_service(options.member) if options.member[1:] else {}
    file = write_trace(
        options.study,
        options.member[0] if len(options.member) == 1 else None,
        {key: value for key, value in known.items() if value is not None},
        project=_project(options),
        case=options.case,
        member_class=options.member_class,
        output=options.output,
    )
    print(f"Wrote {file}.")


def _serve(options: argparse.Namespace) -> None:
    from pension.workbench.server import serve

    serve(options.study, lambda: _project(options), options.port, not options.no_browser)


def _export(options: argparse.Namespace) -> None:
    from pension.api import export_scenarios
    from pension.data.scenario_csv import curves_file
    from pension.store.results import study_folder

    export_scenarios(study_folder(options.folder), options.measure, file := options.file)
    if file.suffix.lower() == ".csv":
        print(f"Wrote {file}, and {curves_file(file)}, which goes with it.")
    else:
        print(f"Wrote {file}.")


def _compare(options: argparse.Namespace) -> None:
    from pension.commands.compare.command import compare

    _print(compare(options.a, options.b, options.output, whole=options.all))
    if options.output:
        print(f"\nWrote {options.output}.")


def _refresh(options: argparse.Namespace) -> None:
    from pension.commands.refresh import refresh

    refresh(_project(options), options.sources, print, allow_older=options.allow_older)


def _prune(options: argparse.Namespace) -> None:
    from pension.pipeline.run import prune
    from pension.studies import read_studies
    from pension.workflow import studies_graph

    prune(studies_graph(_project(options), read_studies()), print, dry_run=options.dry_run)


def _project(options: argparse.Namespace) -> "Project":
    from pension.config.project import as_typed, read_project

    return read_project(as_typed(options.config), options.configfile)
