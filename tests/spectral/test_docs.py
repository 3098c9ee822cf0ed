import doctest
import re
from pathlib import Path

from taxi_aim import spectral

DOCS = Path(__file__).resolve().parents[2] / "docs"


def test_the_examples_of_the_api_page_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = (DOCS / "spectral-api.md").read_text(encoding="utf-8")
    source = "\n".join(re.findall(r"```pycon\n(.*?)```", page, flags=re.DOTALL))
    examples = doctest.DocTestParser().get_doctest(source, {}, "spectral-api.md", None, 0)
    result = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(examples)
    assert result.attempted == page.count(">>> ") > 0
    assert result.failed == 0


def test_the_api_page_names_everything_public():
    page = (DOCS / "spectral-api.md").read_text(encoding="utf-8")
    assert [name for name in spectral.__all__ if f"`{name}" not in page] == []
