"""The one place where users' files become text."""

import codecs
import logging
import re
from pathlib import Path

from covercrack import InputError

MAX_FILE_BYTES = 50_000_000

# UTF-32 comes first because its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BINARY = re.compile(r"[\x00-\x08\x0e-\x1f]")
# Exports from fixed-width records fill the end of a field with zeros.
_PADDING = re.compile(r'(?<=[^\x00])\x00+(?=[,;|\t\n"])')
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
# Anything but ASCII and the signs of units depends on which code page was meant.
_PAGE_DEPENDENT = re.compile(r"[^\x00-\x7f\xa0µ²³°±·‰–]")

logger = logging.getLogger(__name__)


def read_bytes(path: str | Path, *, max_bytes: int = MAX_FILE_BYTES) -> bytes:
    """Return a file's content, or raise an InputError that says why it cannot be read."""
    try:
        with open(path, "rb") as file:
            data = file.read(max_bytes + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file.") from None
    except IsADirectoryError:
        raise InputError(f"{path} is a folder. Name a file.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    if len(data) > max_bytes:
        raise InputError(f"{path} is larger than the limit of {max_bytes / 1e6:g} MB.")
    return data


def read_text(path: str | Path, *, max_bytes: int = MAX_FILE_BYTES) -> str:
    """Read a file in UTF-8, UTF-16, UTF-32 or Windows-1252. All line ends become LF."""
    return decode(read_bytes(path, max_bytes=max_bytes), path)


def decode(data: bytes, path: str | Path) -> str:
    """Return the text in `data`. `path` names it in messages."""
    encoding = _marked_encoding(data)
    guessed = False
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(
                f"{path} starts as {encoding.removesuffix('-sig').upper()} but is damaged at "
                f"byte {error.start}. Save it again as UTF-8."
            ) from None
        text, guessed = _legacy_text(data), True
    # Joined files repeat the byte-order mark, and DOS tools end a file with Ctrl-Z.
    text = re.sub(r"\r*\n|\r", "\n", text.replace("\ufeff", "")).rstrip("\x1a\x00")
    text = _PADDING.sub("", text)
    if _BINARY.search(text):
        raise InputError(f"{path} is not a text file. Save it as plain text in UTF-8.")
    if guessed and (letter := _PAGE_DEPENDENT.search(text)):
        logger.warning(
            "%s is not UTF-8, so Windows-1252 was assumed, which puts %r on line %d. "
            "If that is wrong, save the file as UTF-8.",
            path,
            letter.group(),
            text.count("\n", 0, letter.start()) + 1,
        )
    return text


def _legacy_text(data: bytes) -> str:
    """Decode Windows-1252, or UTF-8 into which a few letters of Windows-1252 were pasted."""
    text = data.decode("utf-8", errors="surrogateescape")
    if 2 * len(_STRAY_BYTE.findall(text)) > len(re.findall(r"[^\x00-\x7f]", text)):
        return data.decode("cp1252", errors="replace")
    return _STRAY_BYTE.sub(
        lambda byte: bytes([ord(byte[0]) % 256]).decode("cp1252", "replace"), text
    )


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # In UTF-16 without a mark, text that is mostly ASCII has a zero in every second byte.
    even, odd = data[0:400:2], data[1:400:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2 and letters.count(0) <= len(letters) / 10:
            return encoding
    return None
