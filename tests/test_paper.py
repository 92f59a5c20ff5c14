import re

import pytest

from experiments import paper


@pytest.mark.slow
def test_the_quick_reproduction_makes_every_table_and_figure(tmp_path):
    paper.main([str(tmp_path), "--quick"])
    sections = (tmp_path / "tables.md").read_text(encoding="utf-8").split("\n## ")[1:]
    assert {int(match[1]) for section in sections if (match := re.match(r"Table (\d+)", section))} == set(range(5, 17))
    assert all(section.count("\n| ") >= 4 for section in sections)
    assert {int(path.name.split("-")[1]) for path in (tmp_path / "figures").iterdir()} == set(range(3, 21))
