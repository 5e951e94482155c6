"""`optembed cut`: the sparsest cut, with a proved lower bound on every cut."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from optembed.cli.options import (
    DEFAULT_TOLERANCE,
    AsJson,
    CertificateFile,
    Input,
    ReportFile,
    Seed,
    TimeLimit,
    Tolerance,
    note_input,
    output_option,
)
from optembed.cli.output import emit, save_certificate, save_report
from optembed.cli.progress import progress_line
from optembed.cli.reading import reads_input
from optembed.formats.options import ReadOptions

Relaxation = Annotated[
    Literal["lp", "sdp"],
    typer.Option(help="The metric LP, or the stronger and slower Goemans-Linial SDP."),
]
Rounding = Annotated[
    Literal["bourgain", "spectral", "arv"] | None,
    typer.Option(help="Return this rounding's own cut, not the best of all after improvement."),
]
Demands = Annotated[
    str | None,
    typer.Option(
        metavar="FILE",
        callback=note_input,
        help="Rows of source, target, amount. Default: the input's own, or 1 between every pair.",
    ),
]
FlowFile = Annotated[
    Path | None, output_option("--flow", "Write the concurrent flow as CSV, by origin and edge.")
]
LengthsFile = Annotated[
    Path | None, output_option("--lengths", "Write each edge's LP length and load as CSV.")
]


@reads_input
def command(
    source: Input,
    reading: ReadOptions,
    relaxation: Relaxation = "lp",
    rounding: Rounding = None,
    demands: Demands = None,
    tol: Tolerance = DEFAULT_TOLERANCE,
    time_limit: TimeLimit = None,
    seed: Seed = 0,
    as_json: AsJson = False,
    certificate: CertificateFile = None,
    flow: FlowFile = None,
    lengths: LengthsFile = None,
    report: ReportFile = None,
) -> None:
    """Find a sparse cut, and prove how close it is to the sparsest."""
    from optembed.cuts.sparsest import sparsest_cut
    from optembed.formats import load_network

    network = load_network(source, demands=demands, **reading.keywords())
    with progress_line() as progress:
        result = sparsest_cut(
            network,
            relaxation=relaxation,
            rounding=rounding,
            tol=tol,
            time_limit=time_limit,
            seed=seed,
            progress=progress,
        )
    save_certificate(certificate, result.certificate)
    if lengths is not None:
        result.write_lengths(lengths)
    if flow is not None:
        result.write_flow(flow)
    save_report(report, result, certificate)
    emit(result, as_json)
