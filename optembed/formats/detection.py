"""The formats, and telling them apart by content, with the extension as a hint.

A format is a module with `read(document) -> Content`. It may also have `recognises(document)`,
and `instances(document)` if one file can hold several. Adding one is adding a row to FORMATS.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from optembed.base.errors import InputError
from optembed.formats.content import Content
from optembed.formats.document import Document
from optembed.formats.options import one_of


@dataclass(frozen=True)
class Format:
    name: str
    home: str
    extensions: tuple[
        str, ...
    ] = ()  # used for nothing else, so a damaged file is still this format
    aliases: tuple[str, ...] = ()
    binary: bool = False

    @property
    def _module(self) -> Any:
        return import_module(f"optembed.formats.{self.home}")

    def recognises(self, document: Document) -> bool:
        return hasattr(self._module, "recognises") and self._module.recognises(document)

    def instances(self, document: Document) -> Iterable[Document]:
        if hasattr(self._module, "instances"):
            return self._module.instances(document)
        return [document]

    def read(self, document: Document) -> Content:
        return self._module.read(document)


CSV = Format("csv", "delimited.reader", (), ("tsv", "table", "lsmat", "text", "points"))
# In the order of trial: those with a signature come before those known only by their shape.
FORMATS = (
    Format("npy", "readers.npy", ("npy",), binary=True),
    Format("xlsx", "readers.xlsx", ("xlsx", "xlsm"), ("excel",), binary=True),
    Format("npz", "readers.npz", ("npz",), binary=True),
    Format("mat", "readers.matlab", (), ("matlab",), binary=True),
    Format("mtx", "readers.matrix_market", ("mtx",), ("matrixmarket",)),
    Format("nexus", "readers.nexus", ("nex", "nxs", "nexus")),
    Format("sndlib", "readers.sndlib"),
    Format("graphml", "readers.graphml", ("graphml",)),
    Format("pajek", "readers.pajek", ("paj",), ("net",)),
    Format("gml", "readers.gml", ("gml",)),
    Format("tsplib", "readers.tsplib", ("tsp", "atsp", "hcp", "vrp"), ("tsp",)),
    Format("dimacs", "readers.dimacs", ("col", "clq"), ("pace",)),
    Format("graph6", "readers.graph6", ("g6", "s6", "d6"), ("sparse6", "digraph6", "g6", "s6")),
    Format("fasta", "readers.fasta", ("fasta", "fa", "fna", "faa")),
    Format("newick", "readers.newick", ("nwk", "newick")),
    Format("phylip", "readers.phylip", ("phy", "phylip")),
    Format("metis", "readers.metis"),
    Format("words", "readers.words", (), ("strings",)),
    Format("edgelist", "delimited.reader", (), ("edges",)),
    Format("pairs", "delimited.reader", (), ("mash",)),
    CSV,
)

_FOREIGN_BYTES = {
    b"\x80[\x02-\x05]": "a pickle, which is never loaded. Save the data as .npy or CSV",
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel workbook. Save it as .xlsx or CSV",
    b"PK\x03\x04": "a zip archive, or a damaged .xlsx or .npz file. Unpack it, or save it as CSV",
    b"\x89HDF": "an HDF5 file. Save the array as .npy or CSV",
    b"%PDF-": "a PDF. Copy the table into a CSV file",
}
_FOREIGN_TEXT = {
    r'\{\s*"|\[\s*[\[{]': "JSON or a nested list. Save it as CSV, one row a line",
    r"<[?!]|<html": "XML or HTML, but not GraphML. Export it as GraphML or CSV",
    r"(strict\s+)?(di)?graph\b[^\n{]*\s?\{\s": "Graphviz DOT. Convert it to GML with gv2gml",
    r"version https://git-lfs": "a Git LFS pointer. Fetch the real file with git lfs pull",
}


def format_named(name: str) -> Format:
    for candidate in FORMATS:
        if name.lower().lstrip(".") in (candidate.name, *candidate.aliases):
            return candidate
    names = one_of(sorted(candidate.name for candidate in FORMATS))
    raise InputError(f"there is no format {name!r}. For --format choose {names}.")


def detect(document: Document) -> Format:
    """The format that --format names, or else the one that the content shows."""
    if not document.data:
        raise InputError("the file is empty. Check the step that wrote it.")
    named = None if document.options.format is None else format_named(document.options.format)
    if named is not None and named.binary:
        return named
    if named is None and isinstance(document.data, bytes):
        for candidate in FORMATS:
            if candidate.binary and candidate.recognises(document):
                return candidate
        _refuse_foreign(document.data, _FOREIGN_BYTES)
    if not document.text or document.text.isspace():
        raise InputError("the file is empty but for blank lines. Check the step that wrote it.")
    if named is not None:
        return named
    textual = [candidate for candidate in FORMATS if not candidate.binary]
    hinted = [candidate for candidate in textual if document.extension in candidate.extensions]
    for candidate in hinted + textual:
        # A list of words is what a damaged file of another format can look like.
        if not (hinted and candidate.name == "words") and candidate.recognises(document):
            return candidate
    _refuse_foreign(document.opening, _FOREIGN_TEXT)
    return hinted[0] if hinted else CSV


def _refuse_foreign(start: Any, signatures: dict[Any, str]) -> None:
    for signature, description in signatures.items():
        if re.match(signature, start):
            raise InputError(f"this is {description}.")
