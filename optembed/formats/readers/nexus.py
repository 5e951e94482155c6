"""NEXUS: the matrices of DISTANCES blocks or, in a file without any, the trees of TREES blocks."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import groupby

from optembed.base.errors import InputError
from optembed.base.text import plural
from optembed.formats.content import Distances, Shape, table_from_run
from optembed.formats.document import Document, Line, on_line, shown
from optembed.formats.numerals import NumberRun, whole
from optembed.formats.readers import newick
from optembed.formats.tokens import Token, statements, tokens, unquoted
from optembed.spaces.tables import require_table_size

_FOUND = re.compile(r"\bbegin\s+distances\b", re.IGNORECASE)


@dataclass
class _Block:
    """What the commands so far say about the next matrix or tree."""

    name: str = ""
    taxa: list[str] = field(default_factory=list)
    settings: dict[str, str] = field(default_factory=dict)
    translation: dict[str, str] = field(default_factory=dict)


def recognises(document: Document) -> bool:
    return document.opening[:6].lower() == "#nexus"


def _contents(document: Document) -> Iterator[tuple[_Block, list[Token]]]:
    """Each matrix of distances, or failing those each tree, with what is known at that point."""
    has_distances = bool(_FOUND.search(document.text))
    wanted = ("distances", "matrix") if has_distances else ("trees", "tree")
    stream = tokens(document, ";" if has_distances else newick.PUNCTUATION + "=")
    block = _Block()
    for command, *rest in statements(token for token in stream if token.text.lower() != "#nexus"):
        keyword = command.text.lower().replace("utree", "tree")
        if keyword in ("begin", "end", "endblock"):
            block = _Block(rest[0].text.lower() if rest else "", block.taxa)
        elif keyword == "taxlabels":
            block = replace(block, taxa=[unquoted(token.text) for token in rest])
        elif keyword in ("dimensions", "format") and block.name == "distances":
            text = re.sub(r"\s*=\s*", "=", " ".join(token.text for token in rest).lower())
            block.settings.update(word.partition("=")[::2] for word in text.split())
        elif keyword == "translate":
            words = [unquoted(token.text) for token in rest if token.text != ","]
            block.translation.update(zip(words[::2], words[1::2], strict=False))
        elif (block.name, keyword) == wanted:
            yield block, [command, *rest]


def instances(document: Document) -> Iterator[Document]:
    if len(_FOUND.findall(document.text)) == 1:
        return iter([document])
    count = sum(1 for _ in _contents(document))
    return map(document.member, range(count)) if count else iter([document])


def read(document: Document) -> Distances:
    for index, (block, command) in enumerate(_contents(document)):
        if index < document.index:
            continue
        if block.name == "distances":
            return _read_matrix(block, command[0].line, command[1:])
        start = next((k + 1 for k, token in enumerate(command[:-1]) if token.text == "="), 0)
        numbered = {
            str(k): name for k, name in enumerate(block.taxa, 1) if str(k) not in block.taxa
        }
        return newick.leaf_distances(document, command[start:], block.translation or numbered)
    raise InputError(
        "there is no MATRIX in a DISTANCES block, and no tree. "
        "Export distances, or export the sequences as FASTA."
    )


def _read_matrix(block: _Block, line: int, body: list[Token]) -> Distances:
    settings = block.settings
    part = settings.get("triangle", "lower")
    if part not in ("lower", "upper", "both"):
        raise on_line(line, f"TRIANGLE cannot be {shown(part)}. Choose LOWER, UPPER or BOTH.")
    shape = Shape("square" if part == "both" else part, _is_on(settings, "diagonal"))
    labelled = _is_on(settings, "labels")
    n = whole(settings["ntax"], line, "NTAX") if "ntax" in settings else len(block.taxa)
    require_table_size(n)
    if n == 0:
        raise on_line(line, "the number of taxa is not given. Add DIMENSIONS NTAX=n; above.")
    if "interleave" in settings and _is_on(settings, "interleave") and labelled:
        body = _deinterleaved(body)
    if len(body) != shape.count(n) + n * labelled:
        raise on_line(
            line,
            f"for {n:,} taxa, this FORMAT ({shape.describe()}) needs "
            f"{plural(shape.count(n) + n * labelled, 'entry', 'entries')}, labels included, "
            f"but the matrix has {len(body):,}. Correct the matrix, FORMAT or DIMENSIONS.",
        )
    labels, numbers, position = [], [], 0
    for row in range(n):
        labels += [unquoted(body[position].text)] if labelled else []
        end = position + labelled + shape.width(row, n)
        for number, group in groupby(body[position + labelled : end], lambda token: token.line):
            words = (token.text for token in group)
            missing = settings.get("missing", "?")
            numbers.append(Line(number, " ".join("?" if w == missing else w for w in words)))
        position = end
    if not labelled:
        labels = block.taxa if len(block.taxa) == n else [str(k + 1) for k in range(n)]
    run = NumberRun(numbers)
    values = run.floats()
    if len(values) != shape.count(n):
        raise on_line(line, "a quoted label stands where a distance should. Correct the matrix.")
    return table_from_run(run, values, shape, labels)


def _is_on(settings: dict[str, str], name: str) -> bool:
    return f"no{name}" not in settings and settings.get(name) not in ("no", "false")


def _deinterleaved(body: list[Token]) -> list[Token]:
    """Each line starts with a label and continues that label's row."""
    rows: dict[str, list[Token]] = {}
    for _, group in groupby(body, lambda token: token.line):
        label, *entries = group
        rows.setdefault(unquoted(label.text), [label]).extend(entries)
    return [token for row in rows.values() for token in row]
