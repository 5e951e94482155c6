"""What all results share: they print well, in a terminal and in a notebook."""

from abc import ABC, abstractmethod
from html import escape
from importlib import import_module
from typing import Any

from optembed.base.text import printable


class Result(ABC):
    """An answer: one headline, a few named facts, and the JSON object for scripts."""

    notices: tuple[str, ...]

    @abstractmethod
    def headline(self) -> str:
        """The answer in one line."""

    @abstractmethod
    def facts(self) -> list[tuple[str, str]]:
        """Names and values to show below the headline."""

    @abstractmethod
    def to_json(self) -> dict[str, Any]:
        """The object that `--json` prints."""

    def plot(self) -> Any:
        """Draw the picture that explains this result, and return its Matplotlib figure."""
        # By name and at the call, because the pictures sit in a layer below every result type.
        return import_module("optembed.report.plots").plot(self)

    def __str__(self) -> str:
        facts = self.facts()
        width = max((len(name) for name, _ in facts), default=0)
        lines = [self.headline(), *(f"  {name:<{width}}  {value}" for name, value in facts)]
        return "\n".join(map(printable, lines))

    def __repr__(self) -> str:
        return "\n".join([str(self), *(f"notice: {printable(text)}" for text in self.notices)])

    def _repr_html_(self) -> str:
        rows = "".join(
            f'<tr><th style="text-align:left">{escape(name)}</th>'
            f'<td style="text-align:left">{escape(value)}</td></tr>'
            for name, value in [*self.facts(), *(("notice", text) for text in self.notices)]
        )
        return f"<p><strong>{escape(self.headline())}</strong></p><table>{rows}</table>"
