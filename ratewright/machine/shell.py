"""Words of a command that we suggest, as cmd.exe, PowerShell and a Unix shell all read them."""

import re
import shlex
import sys

# Inside double quotation marks, PowerShell and a Unix shell still act on these, and cmd.exe knows no other marks.
SPECIAL = re.compile('[$`"]')


def shell_word(text: str) -> str:
    if re.fullmatch(r"\w[\w=:./+-]*|[./][\w./-]*", text):
        return text
    if sys.platform != "win32" and (SPECIAL.search(text) or "\\" in text):
        return shlex.quote(text)
    return f'"{text}"'
