"""`optembed distortion`: what is the least distortion of this metric?"""

from typing import Annotated, Literal

import typer

from optembed.base.errors import InputError
from optembed.cli.options import (
    DEFAULT_TOLERANCE,
    AsJson,
    CertificateFile,
    Input,
    PointsFile,
    ReportFile,
    Seed,
    TimeLimit,
    Tolerance,
)
from optembed.cli.output import emit, save_certificate, save_points, save_report
from optembed.cli.progress import progress_line
from optembed.cli.reading import reads_input
from optembed.formats.options import ReadOptions

Norm = Annotated[
    Literal["l2", "l1"],
    typer.Option("--norm", case_sensitive=False, help="The norm of the space to embed in."),
]
Solver = Annotated[
    str,
    typer.Option(
        "--solver",
        metavar="NAME",
        help="native, or the textbook l2 model on scs, clarabel or sdpa. One checker proves all.",
    ),
]


@reads_input
def command(
    source: Input,
    reading: ReadOptions,
    norm: Norm = "l2",
    solver: Solver = "native",
    tol: Tolerance = DEFAULT_TOLERANCE,
    time_limit: TimeLimit = None,
    seed: Seed = 0,
    as_json: AsJson = False,
    certificate: CertificateFile = None,
    points: PointsFile = None,
    report: ReportFile = None,
) -> None:
    """Bracket a metric's least distortion, with an embedding and a proof that none is better."""
    if norm == "l1" and solver != "native":
        raise InputError(f"--solver {solver} is for --norm l2 only. Leave it out for l1.")

    from optembed.formats.loading import load

    metric = load(source, **reading.keywords())
    with progress_line() as progress:
        if norm == "l1":
            from optembed.distortion.l1 import l1_distortion

            result = l1_distortion(
                metric, tol=tol, time_limit=time_limit, seed=seed, progress=progress
            )
        else:
            from optembed.distortion.euclidean import euclidean_distortion

            result = euclidean_distortion(
                metric, tol=tol, time_limit=time_limit, solver=solver, seed=seed, progress=progress
            )
    save_certificate(certificate, result.certificate)
    save_points(points, result.labels, result.points)
    save_report(report, result, certificate)
    emit(result, as_json)
