"""The encoding of a user's text file."""

import codecs

import charset_normalizer


def encoding_of(data: bytes) -> str:
    """Given every encoding to choose from, the library would take short files of Windows-1252 for others. Of those that
    fit, its own favourite is at times Windows-1252 for a file of UTF-8 with few accents, so UTF-8 comes first."""
    usual = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "cp1252"]
    fitting = charset_normalizer.from_bytes(data, cp_isolation=usual, threshold=1.0)
    found = min(fitting, key=lambda one: "utf_8" not in one.could_be_from_charset, default=None)
    return codecs.lookup(found.encoding if found else "utf_8").name
