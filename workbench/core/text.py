"""Reading text files as people save them."""

import codecs
import re
from pathlib import Path

from workbench.core.errors import WorkbenchError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def detect_encoding(head: bytes) -> str:
    """The encoding of a file that starts with ``head``; Windows-1252 if it is no Unicode."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    if head[1::2].count(0) > len(head) / 4:
        return "utf-16-le"
    if head[::2].count(0) > len(head) / 4:
        return "utf-16-be"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"


def check_code_page(content: bytes, name: str) -> None:
    """Refuse what is neither Unicode nor Western, since no file says which code page it has."""
    if detect_encoding(content) != "cp1252":
        return
    if odd := re.search(rb"[\x80-\xff]{4}|[\xc2\xc3][\x80-\xbf]", content):
        line = content.count(b"\n", 0, odd.start()) + 1
        raise WorkbenchError(
            f"Line {line} of {name} has letters in an encoding that cannot be told. Save the file "
            "as UTF-8."
        )


def read_text(path: Path, most_bytes: int = 16_000_000) -> str:
    """A small text file in any common encoding, with its line ends made uniform."""
    if not path.is_file():
        raise WorkbenchError(f"There is no file {path}. Check the name and the folder.")
    if path.stat().st_size > most_bytes:
        raise WorkbenchError(
            f"{path.name} is over {most_bytes / 1e6:g} MB, too large for this kind of file. "
            "Check that it is the right one."
        )
    content = path.read_bytes()
    check_code_page(content, path.name)
    try:
        text = content.decode(detect_encoding(content))
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text:
        raise WorkbenchError(f"{path.name} is not readable as text. Save it as UTF-8.")
    return text.replace("\r\n", "\n").replace("\r", "\n")
