"""Rules of the code that no linter holds."""

import ast
import inspect
import re

import click
import pytest
from radon.complexity import cc_visit
from radon.visitors import Function

import wingwear as ww
from tests import support
from tests.test_docs import commands
from tests.test_public_names import PACKAGES, PUBLIC
from wingwear.flights.options import Options

SOURCES = [
    path
    for folder in ("shared", "device", "ground", "hil", "firmware_build")
    for path in sorted((support.ROOT / folder).rglob("*.py"))
]
COMMANDS = [p for p in SOURCES if p.parent.name == "cli" or p.name == "commands.py"]


def kernels_in(source):
    """Name the functions that numba or viper compiles, whose loops are tuned as one piece."""
    return {
        node.name
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.FunctionDef)
        and re.search("kernel|viper", " ".join(map(ast.unparse, node.decorator_list)))
    }


def test_no_function_but_a_kernel_has_a_complexity_over_15():
    found = [
        f"{path.name}: {block.fullname} has {block.complexity}"
        for path in SOURCES
        for block in cc_visit(path.read_text("utf-8"))
        if isinstance(block, Function) and block.complexity > 15
        if block.name not in kernels_in(path.read_text("utf-8"))
    ]
    assert found == []


def calls_into_the_library(tree):
    """Yield each dotted name that starts with a package, such as ww.sequences.build."""
    inner = {id(node.value) for node in ast.walk(tree) if isinstance(node, ast.Attribute)}
    for node in ast.walk(tree):
        is_whole_name = isinstance(node, ast.Attribute) and id(node) not in inner
        if is_whole_name and re.fullmatch(rf"({'|'.join(PACKAGES)})[\w.]*", ast.unparse(node)):
            yield ast.unparse(node)


@pytest.mark.parametrize("path", COMMANDS, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_commands_use_only_public_names(path):
    used = set(calls_into_the_library(ast.parse(path.read_text("utf-8"))))
    assert used <= {*PUBLIC, "ww.__version__", "ww.InputError.from_os_error"}


@pytest.mark.parametrize(("path", "command"), list(commands()))
def test_a_command_is_one_call_that_takes_its_options_and_has_its_defaults(path, command):
    [definition] = ast.parse(inspect.getsource(command.callback)).body
    _, call = definition.body  # after its docstring
    [name] = calls_into_the_library(call)
    parameters = inspect.signature(PUBLIC[name]).parameters
    known = {*parameters, *(Options.__annotations__ if "options" in parameters else ()), "as_json"}
    known.add("verbose")
    assert {each.name for each in command.params} <= known
    for option in (each for each in command.params if isinstance(each, click.Option)):
        shown = re.search(r"\[default: (\S+)\]", option.help)
        default = parameters[option.name].default if option.name in parameters else None
        if shown and default is not None:
            assert type(default)(shown[1]) == default, option.name


def test_the_library_names_no_flag_of_the_command_line():
    """It writes `rate=`, which a command prints as --rate."""
    flags = {flag for each in commands() for p in each.values[1].params for flag in p.opts}
    found = [
        (path.name, word)
        for path in SOURCES
        if path not in COMMANDS and path.parts[len(support.ROOT.parts)] == "ground"
        for text in strings_in(ast.parse(path.read_text("utf-8")))
        for word in re.findall(r"--[a-z-]+", text)
        if word in flags
    ]
    assert found == []


def test_each_option_that_a_message_names_is_a_flag():
    flags = {flag for each in commands() for p in each.values[1].params for flag in p.opts}
    named = {
        ww.with_flags(f"`{name}=`")
        for path in SOURCES
        for text in strings_in(ast.parse(path.read_text("utf-8")))
        for name in re.findall(r"`([a-z_]+)=", text)
    }
    assert named - flags == set()


def strings_in(tree):
    """Docstrings are left out."""
    alone = {id(node.value) for node in ast.walk(tree) if isinstance(node, ast.Expr)}
    for node in ast.walk(tree):
        if isinstance(node, ast.Constant) and isinstance(node.value, str) and id(node) not in alone:
            yield node.value
