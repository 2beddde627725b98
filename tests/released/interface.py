"""The public interface of the installed opfcore, one promise to a line.

At a release, pin it with `python tests/released/interface.py > tests/released/RELEASE.txt`.
"""

import ast
import contextlib
import dataclasses
import importlib
import inspect
import io
import json
import pkgutil
import re
import shutil
import tempfile
from collections.abc import Mapping
from enum import Enum
from pathlib import Path

import click

import opfcore
from opfcore.cli import run
from opfcore.cli.group import group
from opfcore.lessons.run import run_lesson
from opfcore.paths import ASSETS, ROOT

CASE = "nesta_case5_pjm"
ONE_CONE = "--cone socp --points 2"
MAKES_A_PARAMETER = re.compile(r"url\.(number|integer|choices?|flag|words|Param)")
COMMAND_LINES = (
    "cases case9",
    f"info {CASE}",
    f"bound {CASE}",
    f"solve {CASE} --output solve.csv",
    f"sweep {CASE} {ONE_CONE} --output sweep.csv",
    f"threshold {CASE} --mu-min 100 --mu-max 1000",
    f"theory {CASE} --mu 1000",
    f"batch {CASE} {ONE_CONE} --workers 1 --output batch.jsonl",
    f"dc {CASE}",
    "prove two_bus --proof proof.json",
    "verify two_bus proof.json",
    f"tune {CASE} --cone sdp --mu-min 100 --mu-max 1000 --alpha-min 4 --alpha-max 5 --levels 1",
    f"rank-gaps {CASE}",
    "lesson 3",
    "study study.json",
)


def names():
    yield from _parameters("opfcore.lessons.run.run_lesson", run_lesson)
    for module in (opfcore, opfcore.plots):
        for name in module.__all__:
            member, path = getattr(module, name), f"{module.__name__}.{name}"
            yield f"name {path}"
            if inspect.isclass(member) and issubclass(member, Enum):
                yield from (f"member {path}.{each.name} = {each.value}" for each in member)
            elif inspect.isclass(member) and issubclass(member, Exception):
                yield from (f"base {path} {base.__name__}" for base in member.__mro__[1:-2])
            else:
                yield from _parameters(path, member)


def _parameters(path, function):
    for position, each in enumerate(inspect.signature(function).parameters.values()):
        yield f"parameter {path} {each.name}"
        if each.kind is each.POSITIONAL_OR_KEYWORD:
            yield f"position {path} {each.name} {position}"
        if each.default is not each.empty:
            yield f"default {path} {each.name} = {each.default!r}"


def attributes():
    """By their path from a result, so a class that is not public may be renamed."""
    loose = opfcore.sweep(CASE, "socp", mu_min=10, mu_max=1e4, points=2)
    results = (
        opfcore.load_case(CASE),
        opfcore.cases("case9")[0],
        opfcore.info(CASE),
        opfcore.bound(CASE),
        opfcore.Status.OPTIMAL,
        loose,
        opfcore.rank_gaps(CASE, loose.points[0]),
        opfcore.solve(CASE),
        opfcore.threshold(CASE, mu_min=100, mu_max=1000),
        opfcore.theory(CASE, mu=1000),
        opfcore.tune(CASE, "sdp", mu_min=100, mu_max=1000, alpha_min=4, alpha_max=5, levels=1),
        opfcore.batch(CASE, "results.jsonl", "socp", points=1, workers=1),
        opfcore.dc(CASE),
        opfcore.prove("two_bus", proof="saved.json"),
        opfcore.verify("two_bus", "saved.json"),
        opfcore.open_study(ASSETS / "example.study.json"),
    )
    for result in results:
        yield from _attributes(type(result).__name__, result)
        if isinstance(result, opfcore.RankGaps):
            yield from _attributes("RankGaps.worst()", result.worst())
        if isinstance(result, opfcore.Tuning):
            yield from _attributes("Tuning.brackets()", result.brackets())


def _attributes(path, value):
    if isinstance(value, Enum):
        yield from (f"attribute {path}.{name}" for name in ["has_values"] if hasattr(value, name))
    elif type(value).__module__.startswith("opfcore."):
        held = (
            [f.name for f in dataclasses.fields(value)] if dataclasses.is_dataclass(value) else []
        )
        for name in (name for name in dir(value) if not name.startswith("_")):
            yield f"attribute {path}.{name}"
            if name in held:
                yield from _attributes(f"{path}.{name}", getattr(value, name))
            elif inspect.isfunction(getattr(type(value), name, None)):
                yield from _parameters(f"{path}.{name}", getattr(value, name))
    elif isinstance(value, Mapping | tuple | list):
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from _attributes(f"{path}[]", item)


def commands():
    for name, command in {"opfcore": group, **group.commands}.items():
        yield f"command {name}"
        for each in command.params:
            if isinstance(each, click.Argument):
                yield f"argument {name} {each.human_readable_name}"
                continue
            for flag in (*each.opts, *each.secondary_opts):
                yield f"flag {name} {flag}"
            flag = each.opts[0]
            if each.multiple:
                yield f"repeatable {name} {flag}"
            if isinstance(each.default, str | int | float | tuple | list):
                yield f"default {name} {flag} = {json.dumps(each.default)}"
            yield from (f"choice {name} {flag} {x}" for x in getattr(each.type, "choices", ()))


def outputs():
    shutil.copy(ASSETS / "example.study.json", "study.json")
    for line in COMMAND_LINES:
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            assert run([*line.split(), "--json"]) == 0, line
        yield from _keys(f"json {line.split()[0]} ", json.loads(printed.getvalue()))
    yield from _keys("journal ", json.loads(Path("batch.jsonl").read_text().splitlines()[0]))
    for name in ("solve.csv", "sweep.csv"):
        heading = Path(name).read_text(encoding="utf-8-sig").splitlines()[0]
        yield from (f"column {name} {column}" for column in heading.split(","))


def _keys(path, value):
    if isinstance(value, dict):
        for key, item in value.items():
            yield f"{path}.{key}"
            yield from _keys(f"{path}.{key}", item)
    elif isinstance(value, list):
        for item in value:
            yield from _keys(f"{path}[]", item)


def urls():
    from opfcore.dashboard.navigation import PAGES
    from opfcore.dashboard.url import Param
    from opfcore.lessons.course import LESSONS

    for name, page in PAGES.items():
        if (ROOT / page.script).is_file():
            yield f"page {name} {page.script}"
    for found in pkgutil.walk_packages(opfcore.dashboard.__path__, "opfcore.dashboard."):
        for each in vars(importlib.import_module(found.name)).values():
            if isinstance(each, Param):
                yield f"url {each.name}"
                yield from (f"url {each.name}={word}" for word in _words_accepted(each))
    yield from (f"url {dial.param}" for lesson in LESSONS.values() for dial in lesson.dials)
    # Some parameters are made only while a page is drawn, so they are read from the source.
    for file in Path(opfcore.__file__).parent.rglob("*.py"):
        for call in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if not (isinstance(call, ast.Call) and call.args):
                continue
            maker, first = ast.unparse(call.func), call.args[0]
            if MAKES_A_PARAMETER.fullmatch(maker) and isinstance(first, ast.Constant):
                yield f"url {first.value}"


def _words_accepted(param):
    try:
        param.parse("?")
    except ValueError as expected:
        return str(expected).partition(" of ")[2].replace(",", " ").split()
    return []


PARTS = (names, attributes, commands, outputs, urls)


def interface():
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        return {line for part in PARTS for line in part()}


if __name__ == "__main__":
    print("\n".join(sorted(interface())))
