from hypothesis import given
from hypothesis import strategies as st
from markdown_it import MarkdownIt
from markdown_it.common.utils import escapeHtml

from taxi_aim.formats.markdown import as_text


@given(st.text("ab1 <>*_`[]()|&#!\\$~-:/\n", min_size=1).filter(str.strip))
def test_any_text_stays_text_in_a_markdown_table(text):
    page = MarkdownIt().enable("table").render(f"| a |\n|---|\n| {as_text(text)} |")
    assert f"<td>{escapeHtml(' '.join(text.split()))}</td>" in page
