"""Read YAML as people write it. Keys match in any letter case, and nothing is guessed silently."""

import re
from itertools import pairwise
from pathlib import Path
from typing import Any

import yaml
from covercrack import InputError

from covercrack_workflow.files.text import read_text

MAX_BYTES = 1_000_000
# Aliases let a small file stand for a huge one.
MAX_VALUES = 500_000

_TAG = "tag:yaml.org,2002:"
# These replace the rules of YAML 1.1, by which 1e-12 is text, 010 is 8 and 1:30 is 90.
_SCALARS = {
    "null": r"~|null|Null|NULL|",
    "bool": r"true|True|TRUE|false|False|FALSE",
    "int": r"[-+]?[0-9]{1,30}",
    "float": r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?",
    "merge": r"<<",
}
# A study or a section called 1.10 is not the one called 1.1. Only a section may be null.
_TEXT_KEYS = ("name", "table")

_CODE_FENCE = re.compile(r"(\s*)```\w* *(\n.*\n)``` *\s*", re.DOTALL)


class _Loader(yaml.SafeLoader):
    yaml_implicit_resolvers: dict[Any, Any] = {}  # noqa: RUF012


for _kind, _pattern in _SCALARS.items():
    _Loader.add_implicit_resolver(_TAG + _kind, re.compile(f"(?:{_pattern})$"), None)
_Loader.add_constructor(_TAG + "int", lambda _, node: int(node.value))


def read_yaml(path: str | Path) -> dict[str, Any]:
    """Return the mapping in a user's file, with its keys in lower case."""
    content = parse_yaml(read_text(path, max_bytes=MAX_BYTES), str(path))
    if content is None:
        raise InputError(f"{path} is empty; `covercrack init` writes a study to start from")
    if not isinstance(content, dict):
        raise InputError(f"{path}: expected lines of `key: value`, with a space after the colon")
    return content


def parse_yaml(text: str, source: str) -> Any:
    """Return the value of one YAML document. `source` names it in messages."""
    text = text.replace("\xa0", " ")
    if fenced := _CODE_FENCE.fullmatch(text):
        text = fenced[1] + fenced[2]  # The lines keep their numbers.
    try:
        return _parse(text, source)
    except InputError:
        if "\t" not in text:
            raise
        # YAML forbids tabs. They do no harm if every usual width that fits gives the same value.
        values, errors = [], []
        for width in (2, 4, 8):
            try:
                values.append(_parse(text.expandtabs(width), source))
            except InputError as error:
                errors.append(error)
        if not values:
            raise errors[0] from None
        if any(value != values[0] for value in values):
            raise
        return values[0]


def _parse(text: str, source: str) -> Any:
    try:
        loader = _Loader(text)
        root = loader.get_single_node()
        if root is None:
            return None
        if _inspect(root, {}) > MAX_VALUES:
            raise InputError(f"{source} holds more than the limit of {MAX_VALUES:,} values")
        return loader.construct_document(root)
    except yaml.MarkedYAMLError as error:
        raise InputError(_explain(error, text, source)) from None
    except RecursionError:
        raise InputError(f"{source} is nested too deeply, or an alias refers to itself") from None
    except InputError:
        raise
    except (yaml.YAMLError, ValueError, KeyError, AttributeError) as error:
        # The cause is a forbidden character, or a tag such as !!int that does not fit its value.
        raise InputError(f"{source} is not valid YAML: {str(error).splitlines()[0]}") from None


def _explain(error: yaml.MarkedYAMLError, text: str, source: str) -> str:
    mark = error.problem_mark
    if mark is None:
        return f"{source} is not valid YAML: {error.problem}"
    where = f"{source}, line {mark.line + 1}"
    if isinstance(error, _Refusal):
        return f"{where}: {error.problem}"
    if text[mark.index : mark.index + 1] == "\t":
        return f"{where}: the meaning depends on the width of this tab; use spaces"
    if bound := re.search(r": +(>=? ?[\d.]+)", "".join(text.splitlines()[mark.line :][:1])):
        return f"{where}: YAML takes no value that starts with >; write it in quotes: '{bound[1]}'"
    problem = " ".join(filter(None, (error.context, error.problem)))
    return f"{where} is not valid YAML ({problem}); check the indentation, colons and brackets"


class _Refusal(yaml.MarkedYAMLError):
    def __init__(self, node: yaml.Node, problem: str) -> None:
        super().__init__(problem=problem, problem_mark=node.start_mark)


def _inspect(node: yaml.Node, sizes: dict[int, int]) -> int:
    """Check and tidy a node and all below it, and count their values."""
    if id(node) not in sizes:
        children: list[yaml.Node] = []
        if isinstance(node, yaml.MappingNode):
            _refuse_decimal_commas([item for pair in node.value for item in pair])
            _tidy_keys(node)
            children = [value for _, value in node.value]
        elif isinstance(node, yaml.SequenceNode):
            children = node.value
            # [20,30,40] is three numbers, but [0,2, 0,4] is probably not four.
            if not all(_only_comma_between(*pair) for pair in pairwise(children)):
                _refuse_decimal_commas(children)
        sizes[id(node)] = 1 + sum(_inspect(child, sizes) for child in children)
    return sizes[id(node)]


def _tidy_keys(node: yaml.MappingNode) -> None:
    lines: dict[str, int] = {}
    for key, value in node.value:
        if not isinstance(key, yaml.ScalarNode):
            raise _Refusal(key, "a key must be a plain word")
        if key.tag != _TAG + "merge":
            key.tag, key.value = _TAG + "str", key.value.strip().lower()
        if key.value in lines:
            first = lines[key.value]
            raise _Refusal(key, f"'{key.value}' is repeated (first on line {first}); keep one")
        lines[key.value] = key.start_mark.line + 1
        is_section = key.value == "section" and value.tag != _TAG + "null"
        if (key.value in _TEXT_KEYS or is_section) and isinstance(value, yaml.ScalarNode):
            value.tag = _TAG + "str"


def _only_comma_between(before: yaml.Node, after: yaml.Node) -> bool:
    """Return whether only a comma stands between two nodes."""
    return after.start_mark.index == before.end_mark.index + 1


def _refuse_decimal_commas(nodes: list[yaml.Node]) -> None:
    for before, after in pairwise(nodes):
        if (
            before.tag == _TAG + "int"
            and isinstance(after, yaml.ScalarNode)
            and after.value[:1].isdigit()
            and _only_comma_between(before, after)
        ):
            raise _Refusal(
                before,
                f"'{before.value},{after.value}' could be one number or two; write "
                f"'{before.value}.{after.value}' or '{before.value}, {after.value}'",
            )
