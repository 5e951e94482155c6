"""`optembed info`: how was this input read?"""

from optembed.cli.options import AsJson, Input
from optembed.cli.output import emit
from optembed.cli.reading import reads_input
from optembed.formats.options import ReadOptions


@reads_input
def command(source: Input, reading: ReadOptions, as_json: AsJson = False) -> None:
    """Show how an input is read: its format, its points and a summary of its distances."""
    from optembed.formats.loading import load
    from optembed.formats.summary import summarize

    emit(summarize(load(source, **reading.keywords())), as_json)
