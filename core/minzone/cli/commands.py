"""What each command does. What only some runs need is imported where it is used, to start quickly."""

import sys
from argparse import Namespace
from contextlib import AbstractContextManager, closing, nullcontext
from itertools import islice
from pathlib import Path
from typing import Any

from minzone.batch.inputs import make_jobs, passed_over
from minzone.batch.run import Batch
from minzone.cli.progress_bar import progress_bar
from minzone.errors import ClusterError, ReadError
from minzone.evaluation.checks import Check, Setup
from minzone.model import plugins
from minzone.model.options import OPTIONS, Options, options_from, values
from minzone.model.results import Unmeasured
from minzone.model.verdicts import worst
from minzone.output.exchange.spreadsheet import write_csv
from minzone.output.files import check_outputs
from minzone.output.saving import json_pieces, write_report
from minzone.output.text import console, wording
from minzone.readers.scan import file_hash

VIEWERS = "minzone.viewers"
_STATUSES = {None: 0, "pass": 0, "fail": 1, "error": 2, "undecided": 3}


def run(arguments: Namespace) -> int:
    given = {name: value for name, value in vars(arguments).items() if name in OPTIONS}
    if arguments.command == "demo":
        from minzone.cli.demo import demo

        demo(Path(arguments.folder))
    elif arguments.command == "plan":
        _plan(arguments, given)
    elif arguments.command == "view":
        show = plugins.installed(VIEWERS)["open3d"].load()
        show(arguments.file, characteristic=arguments.characteristic, **given)
    else:
        return _measure(arguments, given)
    return 0


def _plan(arguments: Namespace, given: dict[str, Any]) -> None:
    from minzone.batch.planning import write_plan

    with progress_bar():
        written = write_plan(arguments.nominal, arguments.output, Options(**given))
    checks = wording.counted(len(written.plan.names), "check")
    print(
        console.wrapped(
            "", f"Wrote {arguments.output} with {checks}, and {written.picture}, which shows their names"
        )
    )
    for remark in written.remarks:
        print(console.wrapped("  note: ", remark))


def _checks(arguments: Namespace, given: dict[str, Any]) -> tuple[Check, ...]:
    """With any nominal read, so that a fault in it is found before the scans are."""
    if arguments.command == "check":
        from minzone.batch.plan_file import read_checks

        return read_checks(arguments.plan, given)
    options = options_from(arguments.command, given)
    if arguments.command != "compare":
        return (Check(None, arguments.command, options),)
    setup = Setup(
        (),
        path=str(Path(arguments.nominal).absolute()),
        sha256=file_hash(arguments.nominal),
        units=options.units,
    )
    if setup.sha256 is None:
        raise ReadError(f"{arguments.nominal}: the nominal cannot be read; it comes before the scans")
    setup.drawing()
    return (Check(None, "compare", options, setup=setup),)


def _measure(arguments: Namespace, given: dict[str, Any]) -> int:
    # On the command line the report is of the whole run, not of each part.
    report = (
        values.named("report", OPTIONS["report"].parse, given.pop("report")) if "report" in given else None
    )
    processes = values.named("jobs", values.count, arguments.jobs or 1)
    with progress_bar():
        checks = _checks(arguments, given)
    jobs = make_jobs(arguments.files, checks)
    outputs = [
        *filter(None, (report, arguments.csv, arguments.junit)),
        *(path for job in jobs for path in job.outputs),
    ]
    check_outputs(
        outputs,
        [
            getattr(arguments, "plan", None),
            checks[0].setup.path if checks[0].setup else None,
            *(job.name for job in jobs),
        ],
    )
    if others := passed_over(arguments.files):
        _tell(f"warning: {len(others):,} file(s) of no known format were passed over, such as {others[0]}")
    unit = next(
        filter(None, [given.get("report_units"), *(one.options.report_units for one in checks)]), None
    )
    unit = unit and values.unit(unit)
    with closing(Batch(jobs)) as batch:
        _run(batch, processes, arguments)
        try:
            _write_files(batch, arguments, report, unit)
        finally:
            _print(
                batch, arguments.json, unit
            )  # the results must not be lost with a file that cannot be written
        return _STATUSES[worst(result.verdict for result in batch)]


def _run(batch: Batch, processes: int, arguments: Namespace) -> None:
    try:
        with (
            _executor(arguments.scheduler) as executor,
            progress_bar(),
        ):
            batch.run(processes, executor, arguments.resume)
    except ClusterError as error:
        if not batch.finished:
            raise
        done = f"{batch.finished:,} of {len(batch.jobs):,} parts"
        _tell(f"error: {error}, after {done}; --resume goes on from there")
    except KeyboardInterrupt:
        if len(batch.jobs) == 1:
            raise
        _tell(
            f"interrupted after {batch.finished:,} of {len(batch.jobs):,} parts; --resume goes on from there"
        )
    if batch.journal.problem:
        _tell(f"warning: this run cannot be resumed: {batch.journal.problem}")


def _executor(scheduler: str | None) -> AbstractContextManager[Any]:
    if not scheduler:
        return nullcontext()
    from minzone.batch.cluster import dask_executor

    return dask_executor(scheduler)


def _write_files(batch: Batch, arguments: Namespace, report: str | None, unit: str | None) -> None:
    if arguments.csv:
        write_csv(arguments.csv, batch)
    if arguments.junit:
        from minzone.output.exchange.junit import write_junit

        write_junit(arguments.junit, batch)
    if report:
        write_report(report, batch, batch.with_points, unit)


def _print(batch: Batch, as_json: bool, unit: str | None) -> None:
    first = list(islice(batch, 2))
    if as_json:
        sys.stdout.writelines(json_pieces(batch))
    elif len(first) > 1:
        print(console.summarise(batch, unit), flush=True)
        if sys.stdout.isatty() and sys.stderr.isatty():
            return  # the errors are on the screen already
    elif first[0].verdict != "error":
        print(console.describe(first[0], unit))
    said = None
    for result in batch.measured():
        if isinstance(result, Unmeasured) and result.verdict == "error" and result.error != said:
            said = result.error
            _tell(f"error: {said}" + (f" (check {result.check!r})" if result.check else ""))


def _tell(message: str) -> None:
    print(f"minzone: {wording.printable(message)}", file=sys.stderr)
