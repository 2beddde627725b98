import re

from opfcore.lessons.course import LESSONS
from opfcore.paths import ROOT

NAMED = re.compile(r'url\.(?:choices?|flag|number|integer|words|Param)[^(\n]*\(\s*"(\w+)"')


def test_every_parameter_of_a_page_is_in_the_manual():
    sources = (path.read_text("utf-8") for path in (ROOT / "opfcore/dashboard").rglob("*.py"))
    names = {name for source in sources for name in NAMED.findall(source)}
    names |= {dial.param for lesson in LESSONS.values() for dial in lesson.dials}
    manual = (ROOT / "docs/links.md").read_text("utf-8")
    assert len(names) > 40 and [name for name in names if f"`{name}`" not in manual] == []
