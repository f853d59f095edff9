"""Every notice has a code, and every message leaves an option's spelling to its front end."""

import ast
import re
from functools import cache
from pathlib import Path

import pytest

from geosample.catalogue import PARTS, TOOLS, options
from geosample.catalogue.entries import Option

ROOT = Path(__file__).parent.parent
CODE = re.compile(r"[a-z][a-z0-9]*(-[a-z0-9]+)*")
FLAG = re.compile(r"(?<![\w!-])(--[a-z]|-n\b)")
# These make real command lines: geosample's, or pip's.
COMMAND_LINES = (
    "geosample/cli/",
    "geosample/messages.py",
    "geosample/running/record.py",
    "qgis_plugin/requirements.py",
)
OUTPUTS = {"output", "part", "report", "json", "overwrite", "jobs", "scheduler"}
CHECKS = {"number", "positive", "non_negative", "positives", "whole", "fraction", "choice"}


@cache
def sources():
    paths = sorted(p for top in ("geosample", "qgis_plugin") for p in (ROOT / top).rglob("*.py"))
    return {p.relative_to(ROOT).as_posix(): ast.parse(p.read_text("utf-8")) for p in paths}


def faults(find):
    return [
        f"{path}:{node.lineno}: {ast.unparse(node)[:80]}"
        for path, tree in sources().items()
        for node in find(tree, path)
    ]


def calls(tree, module, functions):
    """The calls of some of a module's functions, under whatever names they were imported."""
    names = {f"{module}.{function}" for function in functions}
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and (node.module or "").split(".")[-1] == module:
            names |= {alias.asname or alias.name for alias in node.names if alias.name in functions}
    every = (node for node in ast.walk(tree) if isinstance(node, ast.Call))
    return [call for call in every if ast.unparse(call.func) in names]


def is_text(node):
    return isinstance(node, ast.Constant) and isinstance(node.value, str)


def uncoded(tree, path=""):
    for call in calls(tree, "notices", {"warn", "note"}):
        has_code = len(call.args) == 2 and is_text(call.args[0])
        if not (has_code and CODE.fullmatch(call.args[0].value)):
            yield call


def may_hold_flags(node, path):
    is_docstring = isinstance(node, ast.Expr) and is_text(node.value)
    is_example = isinstance(node, ast.keyword) and node.arg == "example"
    is_model_options = isinstance(node, ast.FunctionDef) and node.name == "options"
    return (
        is_docstring
        or (is_example and path.startswith("geosample/catalogue/"))
        or (is_model_options and path == "geosample/geostats/model.py")
    )


def literal_flags(node, path=""):
    if path.startswith(COMMAND_LINES) or may_hold_flags(node, path):
        return
    builds_flag = isinstance(node, ast.JoinedStr) and "--{" in ast.unparse(node)
    if builds_flag or (is_text(node) and FLAG.search(node.value)):
        yield node
    for child in ast.iter_child_nodes(node):
        yield from literal_flags(child, path)


def option_names():
    shared = [o for group in vars(options).values() if isinstance(group, tuple) for o in group]
    own = [option for tool in TOOLS.values() for option in tool.own_options]
    return {o.name for o in shared + own if isinstance(o, Option)} | {*PARTS} | OUTPUTS


def unknown_options(tree, path=""):
    known = option_names()
    for call in calls(tree, "messages", {"option"}) + calls(tree, "checks", CHECKS):
        name = call.args[0]
        # A check with no name is one whose error is never shown.
        if is_text(name) and name.value and name.value not in known:
            yield call


@pytest.mark.slow
def test_every_notice_has_a_literal_code():
    assert faults(uncoded) == []


def test_no_message_holds_a_flag():
    assert faults(literal_flags) == []


@pytest.mark.slow
def test_every_option_that_a_message_names_exists():
    assert faults(unknown_options) == []


@pytest.mark.parametrize(
    ("find", "source"),
    [
        (uncoded, "from .notices import warn; warn('No code.')"),
        (uncoded, "from .notices import note as tell; tell(code, 'Text.')"),
        (uncoded, "notices.warn('Bad_code', 'Text.')"),
        (literal_flags, "text = 'Raise --cell-size.'"),
        (literal_flags, "text = f'Raise -n above {n}.'"),
        (literal_flags, "text = f'--{role}'"),
        (unknown_options, "from .messages import option as named; named('cell-size')"),
        (unknown_options, "checks.positive('cellsize', 1)"),
    ],
)
def test_each_kind_of_fault_is_found(find, source):
    assert len(list(find(ast.parse(source)))) == 1
