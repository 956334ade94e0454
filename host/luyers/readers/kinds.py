"""Tells a line from a wagon list, by what the file holds."""

from pathlib import Path

from luyers.readers.notes import collecting_notes
from luyers.readers.source import SUFFIXES, Source
from luyers.readers.tables.header import HeaderFinder, Layout
from luyers.readers.tables.line_table import LINE
from luyers.readers.tables.wagon_table import WAGON_LIST
from luyers.readers.ttobench import is_track
from luyers.readers.yaml import read_yaml


def holds_a_line(source: Source) -> bool:
    """A workbook that holds both counts as a wagon list."""
    with collecting_notes():  # they come again when the file is read
        if Path(source.file).suffix.lower() in SUFFIXES:
            data = read_yaml(Path(source.file))
            return is_track(data) or (isinstance(data, dict) and "running-path" in str(data.get("schema")))
        wagons, line = (_likeness(layout, source) for layout in (WAGON_LIST, LINE))
    return not wagons[0] and line[1] > wagons[1]


def _likeness(layout: Layout, source: Source) -> tuple[bool, int]:
    # Mapped columns may be keys of the other kind of table.
    own = {title: key for title, key in (source.columns or {}).items() if layout.headings.meanings(key)}
    return HeaderFinder(layout, source.model_copy(update={"columns": own}), Path(source.file)).resemblance()
