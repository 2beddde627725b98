"""What a release offered stays. Additions pass; the pinned lists are never edited."""

import re
from pathlib import Path

import pytest

from tests.released.interface import interface

PINNED = sorted(Path(__file__).parent.glob("*.txt"))


@pytest.fixture(scope="module")
def offered():
    return interface()


def broken(pinned, offered):
    """The promises that are gone, and the new parameters that an old call would lack."""

    def named(kind, lines):
        return {tuple(line.split()[1:3]) for line in lines if line.startswith(f"{kind} ")}

    old = named("parameter", pinned)
    known = {function for function, _ in old}
    required = named("parameter", offered) - old - named("default", offered)
    lacking = [f"required {function} {name}" for function, name in required if function in known]
    return sorted([*(pinned - offered), *lacking])


@pytest.mark.parametrize("release", PINNED, ids=lambda path: path.stem)
def test_everything_released_is_still_offered(release, offered):
    # "auto" is the new name of what the default solver did under the name "clarabel".
    pinned = re.sub(r"(?m)^(default .*solver = .)clarabel", r"\1auto", release.read_text("utf-8"))
    newest_format = {line for line in pinned.splitlines() if "opfcore.Study version =" in line}
    assert broken(set(pinned.splitlines()) - newest_format, offered) == []


def test_only_additions_pass():
    pinned = {"name f", "parameter f x"}
    assert broken(pinned, pinned | {"name g", "parameter g x"}) == []
    assert broken(pinned, pinned | {"parameter f y", "default f y = 1"}) == []
    assert broken(pinned, pinned | {"parameter f y"}) == ["required f y"]
    assert broken(pinned, {"name f"}) == ["parameter f x"]
