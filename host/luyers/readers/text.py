"""The one place that opens a user's file and decodes its text."""

import codecs
import locale
import re
from contextlib import suppress
from pathlib import Path

from luyers.errors import InputError
from luyers.files.limits import MAX_FILE_MB, MEGABYTE
from luyers.readers.notes import note

# UTF-32 comes first, since its little-endian mark begins with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_OTHER_CODE_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gbk", "cp949", "cp950"]
# Decoding with "surrogateescape" leaves each byte that is not UTF-8 as one of these characters.
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
# Western text has its accents one or two at a time, and none of the bytes that Windows-1252 lacks.
_NOT_WESTERN = re.compile("[^\0-\x7f]{2}[\udc80-\udcff]|[\udc81\udc83\udc8d\udc8f\udc90\udc9d]")
_CODE_FENCE = re.compile(r"\A```.*|^```\s*\Z", re.MULTILINE)  # round text copied from a Markdown page


def read_bytes(path: Path, limit_mb: int = MAX_FILE_MB) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(limit_mb * MEGABYTE + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file; check its name and folder") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be read ({cause}); name a file that you may read") from None
    if len(data) > limit_mb * MEGABYTE:
        raise InputError(f"{path}: the file is over the limit of {limit_mb} MB; shorten it")
    return data


def read_text(path: Path, limit_mb: int = MAX_FILE_MB) -> str:
    return decode(read_bytes(path, limit_mb), str(path))


def decode(data: bytes, origin: str) -> str:
    """The text with no byte-order mark and with plain line ends. A guessed code page is noted."""
    encoding = _wide_encoding(data)
    try:
        text = data.decode(encoding) if encoding else _decode_narrow(data, origin)
    except UnicodeDecodeError:
        raise InputError(f"{origin}: the file is damaged, or is not text; save it as UTF-8") from None
    text = text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    if text.startswith("```"):
        text = _CODE_FENCE.sub("", text)
    if not text.strip():
        raise InputError(f"{origin}: the file is empty; save it again")
    return text


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # With no mark, UTF-16 shows itself by the zero in every other byte of its digits and Latin letters.
    for zeros, encoding in ((data[1::2], "utf-16-le"), (data[::2], "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2:
            return encoding
    return None


def _decode_narrow(data: bytes, origin: str) -> str:
    text = data.decode("utf-8", "surrogateescape")
    stray = _STRAY_BYTE.search(text)
    if not stray:
        return text
    place = f"{origin}: line {len(text[: stray.end()].splitlines())}"
    code_page = _own_code_page(data)
    if code_page or _NOT_WESTERN.search(text) or "\0" in text:
        code_page = code_page or _guess_code_page(data, place)
        text = data.decode(code_page)
    else:
        # Byte by byte, so that a UTF-8 file with one letter pasted from elsewhere keeps its other letters.
        code_page = "cp1252"
        text = _STRAY_BYTE.sub(lambda byte: byte[0].encode("utf-8", "surrogateescape").decode("cp1252"), text)
    note(
        f"{Path(origin).name} is not UTF-8, so it is read as {code_page}. "
        "If names look wrong, save it as UTF-8."
    )
    return text


def _own_code_page(data: bytes) -> str | None:
    """On a Windows that is not Western, its own code page is likelier than any guess."""
    own = locale.getencoding()
    if own.startswith("cp") and own != "cp1252":
        with suppress(UnicodeDecodeError, LookupError):
            data.decode(own)
            return own
    return None


def _guess_code_page(data: bytes, place: str) -> str:
    from charset_normalizer import from_bytes

    # The digits and the English keys would drown the few words that tell the code pages apart.
    words = b" ".join(re.findall(rb"(?:[\x80-\xff][\x40-\x7e]?)+", data))
    guess = from_bytes(words, cp_isolation=_OTHER_CODE_PAGES, threshold=1.0).best()
    if guess is None or b"\0" in data:
        raise InputError(f"{place} is not text in any known encoding; save the file as UTF-8")
    return guess.encoding
