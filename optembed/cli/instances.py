"""`optembed instances`: the built-in instances."""

from optembed.cli.options import AsJson
from optembed.cli.output import print_json


def command(as_json: AsJson = False) -> None:
    """List the built-in instances, which any command takes in place of a file."""
    from optembed.spaces.families import FAMILIES

    fields = ("name", "usage", "example", "description")
    rows = [{field: getattr(family, field) for field in fields} for family in FAMILIES.values()]
    if as_json:
        print_json({"instances": rows, "notices": []})
        return

    from rich.console import Console
    from rich.table import Column, Table

    names = [Column(heading, no_wrap=True) for heading in ("Instance", "Example")]
    table = Table(*names, "Description", box=None, pad_edge=False)
    for row in rows:
        table.add_row(row["usage"], row["example"], row["description"])
    Console(markup=False, highlight=False, emoji=False).print(table)
