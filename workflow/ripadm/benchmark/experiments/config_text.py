"""Faults in a config's text that Snakemake would pass over, or report without their line."""

import json
import re
from contextlib import suppress
from pathlib import Path

import yaml

from ripadm.inputs import files, limits
from ripadm.inputs.errors import InputError

_KEYS_OF_NAMES = ("instances", "methods", "extra_methods", "datasets", "problems", "distances")
_OCTAL = re.compile(r"[-+]?0[0-7_]+")
_NUMBER_TAGS = ("tag:yaml.org,2002:int", "tag:yaml.org,2002:float")
_NO_BREAK_SPACE = "\xa0"


def require_plain(path: Path) -> None:
    """Refuse a file that is not valid YAML, repeats a key, or would not be read as it is typed."""
    if path.is_fifo():  # it can be read only once
        return
    content = files.read_yaml(path, limits.MAX_YAML_BYTES)  # which forgives tabs, unlike Snakemake
    if not isinstance(content, dict):
        raise InputError(
            f"{path} has no keys at its top level. Give it one, such as `experiments:`, or do "
            "without the file."
        )
    text = files.read_text(path, limits.MAX_YAML_BYTES)
    with suppress(ValueError):
        json.loads(text)
        return
    _refuse_no_break_spaces(path, text)
    try:
        document = yaml.compose(text, yaml.SafeLoader)
    except yaml.MarkedYAMLError as error:  # it was valid without its tabs
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise InputError(f"{path}, line {line} has a tab. Replace it with spaces.") from None
    _require_read_as_typed(path, document, is_a_name=False, seen=set())


def _refuse_no_break_spaces(path: Path, text: str) -> None:
    """One is harmless inside a title or a comment, but not where YAML needs a space."""
    misplaced = re.compile(rf"^[^#\"']*?(?:^[ -]*|[:,] *){_NO_BREAK_SPACE}")
    for number, line in enumerate(text.split("\n"), start=1):
        if misplaced.match(line):
            raise InputError(
                f"{path}, line {number} has a non-breaking space. Replace it with an ordinary one."
            )


def _require_read_as_typed(path: Path, node: yaml.Node, is_a_name: bool, seen: set[int]) -> None:
    """`seen` has the lists and mappings that were visited, since an alias may lead to one again."""
    if isinstance(node, yaml.ScalarNode):
        _require_same_number(path, node, is_a_name)
        return
    if id(node) in seen:
        return
    seen.add(id(node))
    if isinstance(node, yaml.SequenceNode):
        for item in node.value:
            _require_read_as_typed(path, item, is_a_name, seen)
        return
    for key, value in node.value:
        _require_read_as_typed(path, key, is_a_name, seen)
        _require_read_as_typed(path, value, key.value in _KEYS_OF_NAMES, seen)


def _require_same_number(path: Path, node: yaml.ScalarNode, is_a_name: bool) -> None:
    """YAML reads 010 as eight, and 2020_01 as 202001."""
    if node.tag not in _NUMBER_TAGS:
        return
    typed = node.value
    read = yaml.safe_load(typed)
    if is_a_name and str(read) != typed:
        fix = f'Put it in quotes, as "{typed}".'
    elif _OCTAL.fullmatch(typed) and read != int(typed.replace("_", "")):
        fix = "Leave out the leading zero, or put it in quotes."
    else:
        return
    line = node.start_mark.line + 1
    raise InputError(f"{path}, line {line}: YAML reads {typed} as {read}. {fix}")
