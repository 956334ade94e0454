"""What the rows of a wagon list are called."""

from luyers.readers.tables.cells import is_figure, to_text
from luyers.readers.tables.header import Column
from luyers.readers.tables.table import UserTable
from luyers.readers.tables.vocabulary import mentions, plain_words


def name_columns(table: UserTable) -> list[Column]:
    named = [column for column in table.other_columns if any(each.key == "name" for each in column.meanings)]
    return [table.columns["name"][0], *named] if "name" in table.columns else named


def label_of(table: UserTable, row: int) -> str:
    """What the row is called. The label of a sum stands first, whatever that column is."""
    texts = [to_text(column.cells[row]) for column in name_columns(table) if row in column.cells]
    first = table.filled(row)[0]
    if not is_figure(first) and first not in texts and (not texts or mentions("sums", first)):
        texts.insert(0, first)
    return " ".join(text for text in texts if plain_words(text) and not text.startswith("="))
