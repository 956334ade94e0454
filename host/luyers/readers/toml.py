"""Reads a TOML file, and explains a syntax error in one line."""

import re
import tomllib
from pathlib import Path
from typing import Any

from luyers.errors import InputError
from luyers.files.limits import MAX_NESTING
from luyers.readers.text import read_text
from luyers.scenario.checking import quoted

# tomllib's time grows with the square of a dotted key's length, so this is looked for before parsing.
_KEY_PART = r"""[ \t]*+(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*+"""
_LONG_DOTTED_KEY = re.compile(rf"(?:^|[\[{{,])(?:{_KEY_PART}\.){{{MAX_NESTING}}}", re.MULTILINE)
# What a faulty line looks like, and its mend.
_MENDS = {
    "[\u00a0\u202f]": "replace the no-break space with a plain one",
    "[\u201c\u201d\u2018\u2019]": "use straight quotes",
    r'"[^"]*\\': "write a path with / or in single quotes",
    r"=\s*-?\d+,\d+\s*(#|$)": "write decimals with a point",
    r"=\s*(True|False|TRUE|FALSE)\b": "write true and false in small letters",
    r"=\s*[^\W\d]": "put text in quotes",
    r"=\s*(#|$)": "give the key a value, or remove it",
}


def read_toml(path: Path) -> dict[str, Any]:
    return parse_toml(read_text(path), str(path))


def parse_toml(text: str, origin: str) -> dict[str, Any]:
    too_deep = InputError(f"{origin}: the nesting is over the limit of {MAX_NESTING} levels; flatten it")
    if _LONG_DOTTED_KEY.search(text):
        raise too_deep
    try:
        data = tomllib.loads(text)
    except RecursionError:
        raise too_deep from None
    except ValueError as error:
        raise InputError(f"{origin}: {_explain(str(error), text)}") from None
    if _nests_deeper(data, MAX_NESTING):
        raise too_deep
    return data


def _nests_deeper(value: Any, levels: int) -> bool:
    if not isinstance(value, dict | list):
        return False
    items = value.values() if isinstance(value, dict) else value
    return levels == 0 or any(_nests_deeper(item, levels - 1) for item in items)


def _explain(message: str, text: str) -> str:
    lines = text.rstrip("\n").split("\n")
    cause, _, place = message.partition(" (at ")
    found = re.match(r"line (\d+)", place)
    number = min(int(found[1]), len(lines)) if found else len(lines)
    line = lines[number - 1].strip(" \t")
    mends = (mend for pattern, mend in _MENDS.items() if re.search(pattern, line[:200]))
    mend = next(mends, "write each key once, as key = value")
    return f"line {number}: {quoted(line)} is not valid TOML ({cause}); {mend}"
