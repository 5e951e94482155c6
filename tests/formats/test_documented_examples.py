"""Each example in docs/formats.md is detected as the format that its heading names."""

import re

from optembed.formats import each_instance
from optembed.formats.detection import FORMATS


def test_the_examples_of_the_manual(repository, tmp_path):
    page = (repository / "docs" / "formats.md").read_text()
    headings = " ".join(re.findall(r"^### .*", page, re.MULTILINE))
    assert all(f"`{form.name}`" in headings for form in FORMATS)
    examples = re.findall(r"^### [^`\n]*`(\w+)`.*\n\n```text\n([^`]*)```", page, re.MULTILINE)
    assert len(examples) == page.count("```text")
    for name, text in examples:
        (tmp_path / "example").write_text(text)
        for instance in each_instance(tmp_path / "example", largest_component=True):
            metric = instance.load()
            assert (metric.format, metric.n > 1) == (name, True)
