"""The lexer and the grammar. Nothing here gives a name a meaning, or needs SymPy.

    start    = sum (RELATION sum)*            primary  = NUMBER | NAME | OPERATOR | group | fraction | radical
    sum      = ADD* term (ADD+ term)*         group    = OPEN sum ("," sum)* CLOSE
    term     = run (MUL ADD* run)*            fraction = FRACTION group group
    run      = item+                          radical  = ROOT
    item     = primary suffix*                power    = POWER ADD? primary
    suffix   = PRIME | power | method         method   = METHOD group

One token decides each choice. A parser generator would spend a twentieth of a small scan on its tables.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from .. import limits
from ..errors import InputError
from .notation import CLOSE_NAME, DOT, FRACTION, GREEK, LETTER, OPEN_NAME, OPERATOR, ROOT, SPELLED, Text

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
    [*SPELLED, "(?:arc)?(?:sin|cos|tan|cot|sec|csc)h?", "exp", "sqrt", "log", "ln", "abs", "sgn", "sign"]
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
    "_": "a name cannot start or end with '_'",
    "!": "a factorial cannot be read",
}


class Token(str):
    """Its text, with its kind and its place in what was typed."""

    type: str
    start_pos: int
    end_pos: int

    def __new__(cls, kind: str, value: str, start_pos: int = 0, end_pos: int = 0) -> Token:
        token = super().__new__(cls, value)
        token.type, token.start_pos, token.end_pos = kind, start_pos, end_pos
        return token

    def update(self, kind: str = "", value: str = "") -> Token:
        return Token(kind or self.type, value or self, self.start_pos, self.end_pos)


class Tree(NamedTuple):
    """`rule` is a name of the grammar. Commas are left out of the children."""

    rule: str
    children: list[Any]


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
            kind = (
                "WHOLE_NAME"
                if value[0] == OPEN_NAME or value[0] in GREEK or value in text.whole_names
                else kind
            )
            value = _ascii_name(text, position, value)
        if kind != "SPACE":
            yield Token(kind, value, start_pos=position, end_pos=match.end())
        position = match.end()


def _ascii_name(text: Text, position: int, name: str) -> str:
    plain = "".join(GREEK.get(c, c) for c in name if c not in f"{{}}, {OPEN_NAME}{CLOSE_NAME}")
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9]*(?:_[A-Za-z0-9]+)*", plain):
        text.refuse(position, "a subscript may hold only letters and digits")
    return plain


def parse(text: Text, tokens: list[Token]) -> Tree:
    return _Parser(text, tokens).start()


class _Parser:
    _PRIMARIES = ("NUMBER", "NAME", "OPERATOR", "OPEN", "FRACTION", "ROOT")

    def __init__(self, text: Text, tokens: list[Token]) -> None:
        self._text = text
        self._left = [
            token.update("NAME") if token.type.endswith("_NAME") else token for token in tokens[::-1]
        ]

    def start(self) -> Tree:
        children: list[Any] = [self._sum()]
        while self._left:
            children += [self._take("RELATION"), self._sum()]
        return Tree("start", children)

    def _sees(self, *kinds: str) -> bool:
        return bool(self._left) and self._left[-1].type in kinds

    def _take(self, *kinds: str) -> Token:
        if not self._left:
            self._text.refuse(len(self._text.text), "the text ends where a term is expected")
        if (token := self._left.pop()).type not in kinds:
            cause = "; a decimal is written with a point" if token == "," else ""
            self._text.refuse(token.start_pos, f"'{token}' is not expected here{cause}")
        return token

    def _signs(self) -> Iterator[Token]:
        while self._sees("ADD"):
            yield self._take("ADD")

    def _sum(self) -> Tree:
        children = [*self._signs(), self._term()]
        while self._sees("ADD"):
            children += [*self._signs(), self._term()]
        return Tree("sum", children)

    def _term(self) -> Tree:
        children: list[Any] = [self._run()]
        while self._sees("MUL"):
            children += [self._take("MUL"), *self._signs(), self._run()]
        return Tree("term", children)

    def _run(self) -> Tree:
        items = [self._item()]
        while self._sees(*self._PRIMARIES):
            items.append(self._item())
        return Tree("run", items)

    def _item(self) -> Tree:
        children = [self._primary()]
        while self._sees("PRIME", "POWER", "METHOD"):
            mark = self._left.pop()
            if mark.type == "POWER":
                sign = [self._take("ADD")] if self._sees("ADD") else []
                children.append(Tree("power", [mark, *sign, self._primary()]))
            else:
                children.append(mark if mark.type == "PRIME" else Tree("method", [mark, self._group()]))
        return Tree("item", children)

    def _primary(self) -> Tree | Token:
        if self._sees("OPEN"):
            return self._group()
        token = self._take(*self._PRIMARIES)
        if token.type == "FRACTION":
            return Tree("fraction", [token, self._group(), self._group()])
        return Tree("radical", [token]) if token.type == "ROOT" else token

    def _group(self) -> Tree:
        children = [self._take("OPEN"), self._sum()]
        while (mark := self._take("_COMMA", "CLOSE")).type == "_COMMA":
            children.append(self._sum())
        return Tree("group", [*children, mark])
