"""Bring Unicode, LaTeX and other systems' spellings to one notation, keeping each character's place."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterable
from typing import NoReturn

from .. import limits
from ..errors import InputError

_GREEK_NAMES = [
    "alpha",
    "beta",
    "gamma",
    "delta",
    "epsilon",
    "zeta",
    "eta",
    "theta",
    "iota",
    "kappa",
    "lamda",
    "mu",
    "nu",
    "xi",
    "omicron",
    "pi",
    "rho",
    "sigma",
    "sigma",
    "tau",
    "upsilon",
    "phi",
    "chi",
    "psi",
    "omega",
]
GREEK = {chr(ord("α") + j): name for j, name in enumerate(_GREEK_NAMES)}
GREEK |= {letter.upper(): name.capitalize() for letter, name in GREEK.items()}
GREEK |= {"ϕ": "phi", "ħ": "hbar", "ℓ": "ell"}
_LETTER_OF = {name: letter for letter, name in GREEK.items()}
_LETTER_OF |= {"lambda": "λ", "Lambda": "Λ", "phi": "ϕ", "varphi": "φ", "CurlyPhi": "φ"}
_LETTER_OF |= {f"var{name}": _LETTER_OF[name] for name in ("epsilon", "theta", "rho", "sigma", "kappa")}
LETTER = "[" + "".join(GREEK) + "]"
SPELLED = sorted({*GREEK.values(), "lambda", "Lambda", "varphi", "varepsilon"}, key=lambda s: (-len(s), s))

# Marks that the rewriting leaves for the lexer. None of them survives in a user's text.
DOT, OPERATOR, FRACTION, ROOT, OPEN_NAME, CLOSE_NAME = "˙", "∂", "⁄", "√", "«", "»"

_CHARACTERS = {
    **dict.fromkeys("−–—‐‑‒﹣", "-"),
    **dict.fromkeys("·⋅×∗∙•", "*"),
    **dict.fromkeys("′’‘´ʹʼ`", "'"),
    **dict.fromkeys('″”“"ʺ', "''"),
    **dict.fromkeys("÷∕⁄", "/"),
    **dict.fromkeys("\u200b\u200c\u200d\u2060\u2061\ufeff\u00ad", ""),
    "‴": "'''",
    "\u0307": DOT,
    "\u0308": DOT * 2,
    "\u20db": DOT * 3,
    "¨": DOT * 2,
    "\u2062": " ",
    **dict.fromkeys("∣│", "|"),
    "∂": "d",
    "ˆ": "^",
    "≥": ">=",
    "≤": "<=",
    "≠": "!=",
    "«": "?",
    "»": "?",
    "ϕ": "ϕ",
    "ℓ": "ℓ",
}
_RAISED, _LOWERED = "<super>", "<sub>"
_PLAIN_NAME = rf"(?:{'|'.join(SPELLED)}|[A-Za-z]|{LETTER})"
_SUBSCRIPT = rf"(?:_\{{[^{{}}]{{1,30}}\}}|_(?:[A-Za-z0-9]|{LETTER}))"


class WithNames(str):
    """Text from a program, with the names that it declares. None of those is a product of letters."""

    names: frozenset[str] = frozenset()

    @staticmethod
    def of(text: str, names: Iterable[str]) -> WithNames:
        found = WithNames(text)
        found.names = frozenset(names)
        return found


class Text:
    """Text under rewriting, with the place in the original of each character."""

    def __init__(self, original: str) -> None:
        self.original, self.text, self.places = original, original, list(range(len(original)))
        self.latex, self.whole_names = (
            False,
            original.names if isinstance(original, WithNames) else frozenset(),
        )

    def sub(self, pattern: str, replacement: str | Callable[[re.Match[str]], str]) -> int:
        pieces, places, end, changes = [], [], 0, 0
        for match in re.finditer(pattern, self.text):
            new = match.expand(replacement) if isinstance(replacement, str) else replacement(match)
            pieces += [self.text[end : match.start()], new]
            places += [*self.places[end : match.start()], *[self.places[match.start()]] * len(new)]
            end, changes = match.end(), changes + 1
        self.text, self.places = "".join([*pieces, self.text[end:]]), places + self.places[end:]
        return changes

    def refuse(self, position: int, cause: str) -> NoReturn:
        """Raise an error that shows the place, in the original, of a position in the rewritten text."""
        place = self.places[position] if position < len(self.places) else len(self.original)
        start = max(place - 40, 0)
        shown = "".join(c if c.isprintable() else " " for c in self.original[start : place + 30])
        offset = sum(not unicodedata.combining(c) for c in shown[: place - start])
        raise InputError(f"{cause} (column {place + 1})\n  {shown}\n  {' ' * offset}^")


def normalise(original: str) -> Text:
    limits.check("the length of the text", len(original), limits.LENGTH)
    text = Text(original)
    text.sub(r"(?:∂|\\partial) ?_\{?([a-z])(\1?)\}?(?:\^\{?(\d)\}?|(²))?", _subscripted_operator)
    text.sub(r"[^ !#-_a-~]+", lambda match: _unicode(match[0]))
    text.sub(r"\s+", " ")
    _computer_algebra(text)
    _latex(text)
    text.sub(r"\s+", " ")
    text.sub(r"[ .,;:]+$", "")
    _check_brackets(text)
    if "|" in text.text:
        _bars(text)
    text.sub(rf"(\^(?:\{{[^{{}}]{{1,30}}\}}|\d)) ?({_SUBSCRIPT})", r"\2\1")
    text.sub(rf"(['{DOT}]{{1,9}})({_SUBSCRIPT})", r"\2\1")
    if "d" in text.text:  # Compiling its patterns takes longer than reading most equations.
        _leibniz(text)
    return text


def _subscripted_operator(match: re.Match[str]) -> str:
    order = match[3] or (2 if match[2] or match[4] else 1)
    return f" d^{order}/d{match[1]}^{order} "


def _unicode(run: str) -> str:
    pieces = []
    for character in run:
        kind = unicodedata.decomposition(character).partition(" ")[0]
        if character in _CHARACTERS:
            pieces.append(_CHARACTERS[character])
            continue
        plain = "".join(_CHARACTERS.get(c, c) for c in unicodedata.normalize("NFKD", character))
        if kind == "<fraction>":
            plain = f"({plain})"
        pieces.append(f"^{{{plain}}}" if kind == _RAISED else f"_{{{plain}}}" if kind == _LOWERED else plain)
    joined = "".join(pieces)
    while (merged := re.sub(r"([_^])\{([^{}]*)\}\1\{", r"\1{\2", joined)) != joined:
        joined = merged
    return joined


def _computer_algebra(text: Text) -> None:
    text.sub(r"\b(?:sympy|sp|sym|np|numpy|math)\.(?=[A-Za-z])", "")
    text.sub(r"\\\[([A-Z][A-Za-z]+)\]", lambda match: _mathematica_letter(text, match))
    text.sub(r"(?<=\w) ?\$ ?(\d)(?= ?[,)\]])", r",\1")
    name = rf"(\w+|{LETTER})"
    text.sub(rf"\bDerivative\[([1-9])\]\[{name}\]", lambda m: m[2] + "'" * int(m[1]))
    text.sub(rf"\(D ?@@ ?([1-9])\)\({name}\)", lambda m: m[2] + "'" * int(m[1]))
    text.sub(rf"\bD\(D\({name}\)\)(?=\()", r"\1''")
    text.sub(rf"\(D\({name}\)\)(?=\()|\bD\({name}\)(?=\()", lambda m: f"{m[1] or m[2]}'")
    text.sub(r"\*\*|\.\^", "^")
    text.sub(r"==", "=")


def _mathematica_letter(text: Text, match: re.Match[str]) -> str:
    name = match[1].removeprefix("Capital") if match[1].startswith("Capital") else match[1].lower()
    letter = _LETTER_OF.get(match[1]) if "Curly" in match[1] else None
    return (
        letter
        or _LETTER_OF.get(name.removeprefix("curly"))
        or text.refuse(match.start(), f"unknown {match[0]}")
    )


def _latex(text: Text) -> None:
    text.latex = "\\" in text.text or "$" in text.text
    if text.latex:
        if "φ" in text.text or r"\varphi" in text.text:
            text.sub(r"\\phi(?![A-Za-z])", "ϕ")
        text.sub(r"\\(?:begin|end|label|tag)\*?\{[^{}]*\}|\\(?:nonumber|notag|displaystyle)(?![a-z])", " ")
        text.sub(r"\\(?:[hv]?phantom|[hm]space\*?) ?\{[^{}]*\}|\\\\ ?\[[-\d. ]+[a-z]{2}\]|\\>", " ")
        text.sub(r"\\(?:(?:neg)?(?:thin|med|thick|en)space|textstyle|hfill|limits)(?![A-Za-z])|\{ ?\}", " ")
        text.sub(r"\\(?:left|right|[bB]igg?[lr]?)(?![A-Za-z])\.?|\\!", "")
        text.sub(r"\\\\|\\[,;: \[\]()]|\\q?quad|[$&~]", " ")
        text.sub(r"\\([{}])", lambda match: "(" if match[1] == "{" else ")")
        font = r"\\(?:mathrm|operatorname|text|textrm|mathit|mathsf) ?\{ ?(\w+) ?\}|\{\\(?:rm|it) (\w+)\}"
        text.sub(r"\\mathrm (?=[A-Za-z])", "")
        text.sub(font, lambda match: _one_name(match[1] or match[2]))
        text.sub(r"\^ ?\{((?: ?\\prime){1,9}) ?\}|\^ ?(\\prime)", lambda m: "'" * m[0].count("prime"))
        text.sub(r"\^\{\((\d)\)\}", lambda match: "'" * int(match[1]))
        text.sub(r"\\([A-Za-z]+)", lambda match: _command(match[1]))
        accent = rf"\\(d{{1,3}})ot ?(?:\{{ ?({_PLAIN_NAME}{_SUBSCRIPT}?) ?\}}|([A-Za-z]|{LETTER}))"
        text.sub(accent, lambda match: f"{match[2] or match[3]}{DOT * len(match[1])}")
        text.sub(rf"{FRACTION} ?(\w) ?(\w)", FRACTION + r"{\1}{\2}")
        text.sub(rf"{FRACTION} ?(\w)", FRACTION + r"{\1}")
        text.sub(rf"\{{({_PLAIN_NAME}['{DOT}]*)\}}(?=[_^'])", lambda m: _unless_argument(text, m))
        if (left := re.search(r"\\[A-Za-z]*", text.text)) is not None:
            text.refuse(left.start(), f"the LaTeX command {left[0]} cannot be read here")
    if "ϕ" in text.text and "φ" in text.text:
        text.sub("φ", _one_name("varphi"))


def _unless_argument(text: Text, match: re.Match[str]) -> str:
    """Drop the braces of {x}^2, but not those of the last argument of a command."""
    before = text.text[: match.start()].rstrip()[-1:]
    return match[0] if before in ("}", "]", "^", "_", FRACTION, ROOT) and before else match[1]


def _one_name(name: str) -> str:
    return name if len(name) == 1 else f"{OPEN_NAME}{name}{CLOSE_NAME}"


def _command(name: str) -> str:
    fixed = {"cdot": "*", "times": "*", "div": "/", "partial": "d", "sqrt": ROOT, "prime": "'", "infty": "∞"}
    fixed |= dict.fromkeys(("frac", "dfrac", "tfrac", "cfrac"), FRACTION)
    fixed |= dict.fromkeys(("lvert", "rvert", "vert"), "|")
    fixed |= {"ge": ">=", "geq": ">=", "le": "<=", "leq": "<=", "ne": "!=", "neq": "!="}
    if re.fullmatch(r"(?:arc)?(?:sin|cos|tan|cot|sec|csc)h?|exp|ln|log|abs|sgn|sign", name):
        return _one_name(name)
    return fixed.get(name) or _LETTER_OF.get(name) or f"\\{name}"


def _check_brackets(text: Text) -> None:
    opened: list[int] = []
    for position, character in enumerate(text.text):
        if character in "([{":
            opened.append(position)
            limits.check("the nesting of brackets", len(opened), limits.NESTING)
        elif character in ")]}" and (not opened or text.text[opened.pop()] != "([{"[")]}".index(character)]):
            text.refuse(position, f"this '{character}' closes no bracket of its kind")
    if opened:
        text.refuse(opened[-1], f"this '{text.text[opened[-1]]}' is never closed")


def _bars(text: Text) -> None:
    """Rewrite |u| as abs(u). A bar closes if one is open in the same bracket, and a term ends before it."""
    opened: list[list[int]] = [[]]
    closing, last = set[int](), "("
    for position, character in enumerate(text.text):
        if character == "|" and opened[-1] and last not in "([{+-*/^=,":
            opened[-1].pop()
            closing.add(position)
        elif character == "|":
            opened[-1].append(position)
            limits.check("the nesting of brackets", sum(map(len, opened)) + len(opened), limits.NESTING)
        elif character in "([{":
            opened.append([])
        elif character in ")]}" and (left := opened.pop()):
            text.refuse(left[-1], "this '|' is never closed")
        if character != " ":
            last = character if character != "|" else ")" if position in closing else "("
    if opened[0]:
        text.refuse(opened[0][-1], "this '|' is never closed")
    text.sub(r"\|", lambda match: ")" if match.start() in closing else f"{_one_name('abs')}(")


def _leibniz(text: Text) -> None:
    """Rewrite each form of dy/dx as an operator token and its operand."""
    order = r"(?: ?\^ ?[{(]?(\d)[})]?)?"
    variable = rf"({_PLAIN_NAME})"
    group = r"\([^()]*+\)"
    for _ in range(4):
        group = rf"\((?:[^()]++|{group})*+\)"
    unknown = rf"(?:[A-Za-z]+|{LETTER})\d*(?:{_SUBSCRIPT}\w*)?['{DOT}]*(?: ?\( ?{_PLAIN_NAME} ?\))?"
    short = rf"{_PLAIN_NAME}\d*{_SUBSCRIPT}?['{DOT}]*(?:\({_PLAIN_NAME}\))?"
    bottom = rf"d ?{variable}(?![A-Za-z_]){order}(?!\d)"

    def rewrite(match: re.Match[str]) -> str:
        top, operand, name, below = match[1] or "1", match[2], match[3], match[4] or "1"
        if top != below:
            text.refuse(match.start(), "the orders above and below this derivative differ")
        operator = f"{OPERATOR}{GREEK.get(name, name)},{top};"
        return f"({operator}{operand})" if operand else operator

    forms = (
        rf"{FRACTION} ?\{{ ?d{order} ?({unknown}|{group})? ?\}} ?\{{ ?{bottom} ?\}}",
        rf"\( ?d{order} ?({short})? ?\) ?/ ?\( ?{bottom} ?\)",
        rf"(?<![A-Za-z_])d{order} ?({short}|{group})? ?/ ?{bottom}",
    )
    for _ in range(4):
        if not sum(text.sub(form, rewrite) for form in forms):
            break
    text.sub(rf"\(({OPERATOR}\w+,\d;)\)", r"\1")
    stray = re.search(rf"(?<![A-Za-z_])d(?:\^.)?{_PLAIN_NAME} ?/ ?\(?d|/ ?\(?d[tx](?![A-Za-z_])", text.text)
    if stray is not None:
        text.refuse(stray.start(), "this derivative cannot be read; write it as dx/dt or d^2x/dt^2")
