"""One self-contained HTML page for a result."""

import os
import shlex
from importlib.resources import files

from jinja2 import Environment, StrictUndefined

from optembed import __version__
from optembed.base.files import FilePath, check_writable, write_text
from optembed.base.result import Result
from optembed.base.text import printable
from optembed.report.plots import svg
from optembed.report.story import story_of


def write_report(
    result: Result, path: FilePath, *, certificate_file: FilePath | None = None
) -> None:
    """Write a page with the answer, its pictures, how the input was read and how to verify.

    The page runs no script and loads nothing. If the proof was saved, give its `certificate_file`,
    and the page shows the command that checks it.
    """
    check_writable(path)
    story = story_of(result)
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["text"] = printable
    resources = files("optembed.report")
    page = environment.from_string(resources.joinpath("page.html").read_text("utf-8")).render(
        story=story,
        result=result,
        name=os.path.basename(story.name or ""),
        facts=[fact for fact in result.facts() if fact[1] != story.reading],
        pictures=[(panel, svg(panel)) for panel in story.panels],
        certificate_file=certificate_file and shlex.quote(os.fspath(certificate_file)),
        stylesheet=resources.joinpath("page.css").read_text("utf-8"),
        version=__version__,
    )
    write_text(path, page)
