"""The lexer and the grammar. Nothing here gives a name a meaning, or needs SymPy."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cache

from lark import Lark, Token, Tree, UnexpectedToken

from .. import limits
from ..errors import InputError
from .notation import CLOSE_NAME, DOT, FRACTION, GREEK, LETTER, OPEN_NAME, OPERATOR, ROOT, SPELLED, Text

_GRAMMAR = r"""
start: sum (RELATION sum)*
sum: ADD* term (ADD+ term)*
term: run (MUL ADD* run)*
run: item+
item: _primary _suffix*
_primary: NUMBER | NAME | OPERATOR | group | fraction | radical
_suffix: PRIME | power | method
group: OPEN sum (_COMMA sum)* CLOSE
fraction: FRACTION group group
radical: ROOT
power: POWER ADD? _primary
method: METHOD group
%declare NUMBER NAME OPERATOR PRIME METHOD POWER ADD MUL RELATION OPEN CLOSE _COMMA FRACTION ROOT
"""

_NUMBER = r"(?:\d+\.(?![A-Za-z])\d*|\.\d+|\d+)"
_COMMON = {
    "OPERATOR": rf"{OPERATOR}\w+,\d;",
    "METHOD": r"\.(?:diff|derivative)(?= ?\()",
    "PRIME": rf"'+|{DOT}+",
    "RELATION": r"<=|>=|!=|[=<>]",
    "POWER": r"\^",
    "ADD": r"[-+]",
    "MUL": r"[*/]",
    "OPEN": r"[(\[{]",
    "CLOSE": r"[)\]}]",
    "_COMMA": ",",
    "FRACTION": FRACTION,
    "ROOT": ROOT,
    "SPACE": " ",
}
_BRACED = r"_ ?\{[^{}]*\}"
_WHOLE = rf"{OPEN_NAME}\w+{CLOSE_NAME}"
# LaTeX runs letters together as a product, but a forgotten backslash must not turn sin into s·i·n.
_WORD = "|".join(
    [*SPELLED, "(?:arc)?(?:sin|cos|tan|cot|sec|csc)h?", "exp", "sqrt", "log", "ln", "abs", "sgn"]
)
_PLAIN = {
    "NUMBER": _NUMBER + r"(?:[eE][-+]?\d+)?",
    "NAME": rf"(?:{_WHOLE}|[A-Za-z][A-Za-z0-9]*|{LETTER}\d*)(?:{_BRACED}|_(?:[A-Za-z0-9]+|{LETTER}))*",
}
_LATEX = {
    "NUMBER": _NUMBER,
    "NAME": rf"(?:{_WHOLE}|{_WORD}|[A-Za-z]|{LETTER})(?:{_BRACED}|_ ?(?:{_WHOLE}|\d+|[A-Za-z]|{LETTER}))?",
}
_CAUSES = {
    "|": "abs, |…|, cannot be made rational",
    "_": "a name cannot start or end with '_'",
    "!": "a factorial cannot be read",
}


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, parser="lalr", lexer="basic")


def tokenise(text: Text) -> list[Token]:
    """Tokens whose names are in ASCII. A name that was typed as one unit has the type WHOLE_NAME."""
    if not text.text.strip():
        raise InputError("the text is empty")
    return list(_tokens(text))


def _tokens(text: Text) -> Iterator[Token]:
    rules = {**_COMMON, **(_LATEX if text.latex else _PLAIN)}
    pattern = re.compile("|".join(f"(?P<{kind}>{rule})" for kind, rule in rules.items()), re.ASCII)
    position = 0
    while position < len(text.text):
        match = pattern.match(text.text, position)
        if match is None or match.lastgroup is None:
            character = text.text[position]
            text.refuse(position, _CAUSES.get(character, f"the character {character!a} cannot be read"))
        kind, value = match.lastgroup, match[0]
        if kind == "NUMBER":
            digits, _, exponent = value.lower().partition("e")
            limits.check("the number of digits", len(digits) + abs(int(exponent[:12] or 0)), limits.DIGITS)
        if kind == "NAME":
            kind = "WHOLE_NAME" if value[0] == OPEN_NAME or value[0] in GREEK else kind
            value = _ascii_name(text, position, value)
        if kind != "SPACE":
            yield Token(kind, value, start_pos=position, end_pos=match.end())
        position = match.end()


def _ascii_name(text: Text, position: int, name: str) -> str:
    plain = "".join(GREEK.get(c, c) for c in name if c not in f"{{}}, {OPEN_NAME}{CLOSE_NAME}")
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9]*(?:_[A-Za-z0-9]+)*", plain):
        text.refuse(position, "a subscript may hold only letters and digits")
    return plain


def parse(text: Text, tokens: list[Token]) -> Tree[Token]:
    parser = _parser().parse_interactive()
    try:
        for token in tokens:
            parser.feed_token(token.update(type="NAME") if token.type == "WHOLE_NAME" else token)
        return parser.feed_eof(tokens[-1])
    except UnexpectedToken as error:
        if error.token.type == "$END":
            text.refuse(len(text.text), "the text ends where a term is expected")
        cause = "; a decimal is written with a point" if error.token == "," else ""
        text.refuse(error.token.start_pos or 0, f"'{error.token}' is not expected here{cause}")
