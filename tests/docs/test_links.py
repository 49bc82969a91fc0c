"""The manual's links and figures lead somewhere."""

import re
from urllib.parse import unquote, urlsplit
from xml.etree import ElementTree

import pytest

from manual import FENCED, PAGES, ROOT, page_id, prose

LINK = re.compile(r"\]\(([^)\s]+)[^)]*\)|(?:src|href)=\"([^\"]+)\"")


def local_links(page):
    for markdown, html in LINK.findall(prose(page)):
        link = urlsplit(markdown or html)
        if not link.scheme:
            yield (page.parent / unquote(link.path) if link.path else page).resolve(), link.fragment


def anchors(page):
    """As GitHub makes them from the headings."""
    text = FENCED.sub("", page.read_text(encoding="utf-8"))
    headings = re.findall(r"^#+ +(.*?) *$", text, re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=page_id)
def test_links_lead_somewhere(page):
    for target, anchor in local_links(page):
        assert target.exists()
        if anchor and target.suffix == ".md":
            assert unquote(anchor) in anchors(target)


def test_each_figure_is_shown_small_and_remade_by_the_script():
    shown = {target for page in PAGES for target, _ in local_links(page)}
    script = (ROOT / "scripts" / "figures").read_text(encoding="utf-8")
    figures = sorted((ROOT / "docs" / "figures").glob("*.svg"))
    assert figures
    for figure in figures:
        assert figure in shown
        assert f"={figure.stem}" in script
        assert figure.stat().st_size < 40_000
        assert ElementTree.parse(figure).getroot().tag == "{http://www.w3.org/2000/svg}svg"
