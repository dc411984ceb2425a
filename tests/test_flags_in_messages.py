import ast
import re
from pathlib import Path

import atfm_core

PACKAGE = Path(atfm_core.__file__).parent
FLAG = re.compile(r"(?<![\w-])(?<!var\()--[a-z][a-z-]*")  # var(--name) is CSS


def bare_flags(source):
    """The flags in string literals, but for docstrings and what an Advice says in a command."""
    nodes = list(ast.walk(ast.parse(source)))
    allowed = {node.value for node in nodes if isinstance(node, ast.Expr)}
    for call in nodes:
        if isinstance(call, ast.Call) and ast.unparse(call.func) == "Advice":
            in_a_command = [*call.args[:1], *(each.value for each in call.keywords if each.arg == "in_a_command")]
            allowed.update(node for words in in_a_command for node in ast.walk(words))
    texts = [node for node in nodes if isinstance(node, ast.Constant) and isinstance(node.value, str)]
    return [flag for text in texts if text not in allowed for flag in FLAG.findall(text.value)]


def test_the_search_finds_a_flag_that_would_reach_the_screen():
    source = '"""--help"""\nf(f"{x} (--date)", Advice(f"--column {x}", "or --set"), "a--b, var(--ink)")'
    assert sorted(bare_flags(source)) == ["--date", "--set"]


def test_outside_the_commands_only_advice_names_a_flag():
    files = [file for file in PACKAGE.rglob("*.py") if PACKAGE / "commands" not in file.parents]
    files += PACKAGE.parent.glob("pages/*.py")
    sources = {file: text for file in files if "--" in (text := file.read_text(encoding="utf-8"))}
    assert sources
    assert {str(file): flags for file, text in sources.items() if (flags := bare_flags(text))} == {}
