"""Reads a YAML 1.2 or JSON file as plain data, within the limits on nesting and aliases."""

import warnings
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.composer import Composer
from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.events import AliasEvent

from luyers.errors import InputError
from luyers.files.limits import MAX_NESTING, MAX_YAML_ALIASES, MAX_YAML_MB, MAX_YAML_VALUES
from luyers.readers.text import read_text


class _LimitError(Exception):
    """Its message is the place, the cause and the mend."""


class _LimitedComposer(Composer):
    """Counts as it goes, so that it stops at the limit and not at the file's end."""

    def __init__(self, loader: Any = None) -> None:
        super().__init__(loader)
        self._levels = self._aliases = self._values = 0
        self._values_by_node: dict[int, int] = {}

    def compose_node(self, parent: Any, index: Any) -> Any:
        event = self.parser.peek_event()
        place = f"line {event.start_mark.line + 1}"
        if self._levels > MAX_NESTING:
            raise _LimitError(f"{place}: the nesting is over the limit of {MAX_NESTING} levels; flatten it")
        values_before = self._values
        self._levels += 1
        node = super().compose_node(parent, index)
        self._levels -= 1
        if isinstance(event, AliasEvent):
            self._aliases += 1
            # A node that is not counted yet holds this alias to itself, and so has no end.
            self._values += self._values_by_node.get(id(node), MAX_YAML_VALUES)
        else:
            self._values += 1
            self._values_by_node[id(node)] = self._values - values_before
        if self._aliases > MAX_YAML_ALIASES:
            raise _LimitError(f"{place}: over the limit of {MAX_YAML_ALIASES} aliases; write the values out")
        if self._values > MAX_YAML_VALUES:
            raise _LimitError(
                f"{place}: over the limit of {MAX_YAML_VALUES} values, counting those that aliases repeat; "
                "shorten the file"
            )
        return node


def read_yaml(path: Path) -> Any:
    text = read_text(path, MAX_YAML_MB)
    parser = YAML(typ="safe", pure=True)
    parser.Composer = _LimitedComposer
    try:
        with warnings.catch_warnings(action="ignore"):  # of anchors used twice, which YAML allows
            return parser.load(text)
    except _LimitError as error:
        raise InputError(f"{path}: {error}") from None
    except MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        cause = " ".join(str(error.problem or error.context).split())[:100]
        mend = "correct that line or the one before"
        if "'\\t'" in cause or "\u00a0" in text:
            mend = "use plain spaces, with no tab and no no-break space"
        raise InputError(f"{path}: line {mark.line + 1}: not valid YAML ({cause}); {mend}") from None
    # Bad dates, tags, keys and version lines fail in Python's own conversions and in the parser's assertions.
    except (YAMLError, ValueError, TypeError, LookupError, AssertionError) as error:
        cause = " ".join(str(error).split())[:100]
        raise InputError(f"{path}: not valid YAML ({cause}); correct it") from None
