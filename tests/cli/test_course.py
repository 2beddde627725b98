"""`course` refuses bad folders before it solves anything. tests/browser plays what it writes."""

import pytest

from opfcore.errors import OpfError
from opfcore.lessons import site


def test_a_course_replaces_an_earlier_one_and_never_a_file_of_the_user(tmp_path, monkeypatch):
    monkeypatch.setattr(site, "LESSONS", {})
    assert site.write_course(tmp_path / "new") == site.write_course(tmp_path / "new")
    (tmp_path / "index.html").write_text("my home page")
    with pytest.raises(OpfError, match=r"index\.html exists, and is not part of a course"):
        site.write_course(tmp_path, pytest.fail)
    assert (tmp_path / "index.html").read_text() == "my home page"
    with pytest.raises(OpfError, match="Cannot write the course"):
        site.write_course(tmp_path / "index.html" / "below", pytest.fail)
