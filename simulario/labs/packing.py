"""A long text in a link. Percent-encoded, and again inside `pin`, an accented letter would take 16 bytes."""

import base64
import zlib
from urllib.parse import quote_plus

from simlib import SimulationError

_MARK = "~"  # no program starts with it
_LONGEST_PLAIN = 1000
_MOST_BYTES = 64_000


def packed(text: str) -> str:
    """A short text as it is, and a long one as `~` and its zlib stream in URL-safe Base64."""
    raw = text.encode(errors="replace")
    if len(quote_plus(raw)) <= _LONGEST_PLAIN and not text.startswith(_MARK):
        return text
    return _MARK + base64.urlsafe_b64encode(zlib.compress(raw, 9)).decode().rstrip("=")


def unpacked(text: str) -> str:
    if not (text.startswith(_MARK + "eN") and text.isascii()):  # how a zlib stream begins, in Base64
        return text
    stream = zlib.decompressobj()
    try:
        found = stream.decompress(base64.urlsafe_b64decode(text[1:] + "=="), _MOST_BYTES).decode()
        if stream.eof:
            return found
    except (ValueError, zlib.error):
        pass
    raise SimulationError("value_damaged", "The link was cut short or altered, so its text can't be read.")
