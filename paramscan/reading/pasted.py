"""Take the equation and its initial values out of a pasted program. Nothing in it is run."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from .. import limits
from ..errors import InputError
from .names import is_function
from .notation import WithNames

_SOLVER = r"(?:\w+\.)*(?:(?:Parametric)?N?DSolve(?:Value)?|dsolve|desolve)"
_NAME = r"(?:\\\[\w+\]|[^\W\d]\w*)"
_DECLARATION = re.compile(
    r"(?:from|import|syms|restart|with ?\(|"
    r"(?:Clear(?:All)?|Remove|Plot|plot|print|pprint|Evaluate) ?[\[(]|var ?\()"
    r"(?:\b|(?<=[\[(])).*|[\w, ()]+= ?(?:\w+\.)?(?:symbols|Symbol|Function|function|var) ?\(.*",
    re.DOTALL,
)
_CALLS = ("dsolve", "print", "pprint", "Rational", "symbols", "Symbol", "simplify", "D")
_OPTION = re.compile(
    r"\w+ ?(?:->|→|:>).*|(?:hint|simplify|ivar|method|output|range|type|maxfun|abserr|relerr) ?=.*|numeric",
    re.DOTALL,
)
_DERIVATIVE = re.compile(
    r"['′″’\"˙¨\u0307\u0308ẍẋẏÿ∂]|diff|Diff|Derivative|"
    r"\bD ?[\[(@]|d.{0,12}/ ?\(?d|dot|\\frac|\\prime|_\{?([a-z])\1"
)


@dataclass
class Pasted:
    """`parts` are the equations and conditions. `values` are those that the program gave to parameters."""

    parts: list[str]
    values: dict[str, str] = field(default_factory=dict)
    independent: str | None = None


def split(text: str, separators: str) -> list[str]:
    """The pieces between matches of a pattern that lie outside all brackets."""
    pieces, depth, start = [], 0, 0
    for match in re.finditer(rf"\\[,;: ()\[\]{{}}](?!\w+\])|[(\[{{]|[)\]}}]|({separators})", text):
        if match[1] and depth == 0:
            pieces.append(text[start : match.start()])
            start = match.end()
        elif match[0][-1] in "([{" or match[0][-1] in ")]}":
            depth += 1 if match[0][-1] in "([{" else -1
    return [piece for piece in (*pieces, text[start:]) if piece.strip()]


def unpack(source: str) -> Pasted:
    limits.check("the length of the text", len(source), limits.LENGTH)
    text = re.sub(
        r"\(\*.*?\*\)|(?m:(?:^|\s)#.*$)|(?m:^\s*(?:>>>|\.\.\.|>|In ?\[\d+\]:=?|sage:))", " ", source
    )
    if "\\begin" in text:  # A brace to the left of a system groups nothing.
        text = re.sub(
            r"\\left ?\\\{(?=\s*\\begin)|\\right ?\.|\\begin\{array\}\{\w*\}|\\(?:begin|end)\{\w+\*?\}",
            lambda m: " " * len(m[0]),
            text,
        )
    is_program = re.search(rf"{_SOLVER} ?[\[(]|:=", text) or any(
        map(_DECLARATION.fullmatch, _statements(text))
    )
    named: dict[str, str] = {}
    loose, declared = list[str](), list[str]()
    for statement in _statements(text) if is_program else _sentences(text):
        if (call := re.search(rf"\b{_SOLVER} ?[\[(]", statement)) is not None:
            return _resolved(_from_call(statement[call.end() - 1 :], named), named, declared, text)
        if _DECLARATION.fullmatch(statement) and is_program:
            declared += re.findall(
                r"[A-Za-z]\w*", re.sub(r"=.*|^(?:syms|var|from.*|import.*)", "", statement, flags=re.DOTALL)
            )
            continue
        name, body = _assignment(statement, bool(is_program))
        if name is None:
            loose.append(body)
        else:
            named[name] = body
    equations = {name: body for name, body in named.items() if not _is_value(body)}
    values = {name: body for name, body in named.items() if name not in equations}
    parts = [part for body in (*equations.values(), *loose) for part in _items(body, {})]
    pasted = Pasted(parts or [source], values)
    return _resolved(pasted, values, declared, text) if is_program else pasted


def _resolved(pasted: Pasted, named: dict[str, str], declared: list[str], program: str) -> Pasted:
    """With each helper expression written out, and with the names that the program declares or assigns.

    A helper is a name for something that holds a variable, such as f = -x(t)**3. Any other name is a value.
    """
    applied = re.findall(r"\b(\w+)'*[(\[] ?([A-Za-z]\w*) ?[)\]]", program)
    moving = {name for pair in applied if not is_function(pair[0]) and pair[0] not in _CALLS for name in pair}
    moving |= {*re.findall(r"Function ?\( ?['\"](\w+)", program), *re.findall(r"diff\((\w+)", program)}
    helpers: dict[str, str] = {}

    def written_out(text: str) -> str:
        text = re.sub(r"(?<![\w.])\w+\b(?! ?[(\[])", lambda m: helpers.get(m[0], m[0]), text)
        limits.check("the length of the text", len(text), limits.LENGTH)
        return text

    for name, body in named.items():
        is_moving = _DERIVATIVE.search(body) or {*re.findall(r"\w+", body)} & {*moving, *helpers}
        if is_moving and not re.search(r"[=:]|Eq ?\(", body) and body.strip()[0] not in "[{":
            helpers[name] = f"({written_out(body)})"
    pasted.parts = [WithNames.of(written_out(part), [*declared, *named]) for part in pasted.parts]
    pasted.values = {name: body for name, body in pasted.values.items() if name not in helpers}
    return pasted


def _statements(text: str) -> list[str]:
    return [piece.strip() for piece in split(text, r";|\n|:(?![=>])")]


def _sentences(text: str) -> list[str]:
    """A line break separates two statements only if each is whole. Otherwise one equation was wrapped."""
    found = []
    for piece in split(text, r";"):
        lines = split(piece, r"\n|\\\\")
        found += lines if len(lines) > 1 and all("=" in line for line in lines) else [piece]
    return found


def _assignment(statement: str, is_program: bool) -> tuple[str | None, str]:
    """(name, body) for `name = body`, where that cannot be the equation itself."""
    match = re.fullmatch(rf"\s*({_NAME})\s*(:=|=(?!=))(.+)", statement, re.DOTALL)
    if match is None:
        return None, statement
    holds_an_equation = "=" in (split(match[3], r",|\band\b") or [""])[0] or re.match(
        r"\s*(?:\w+\.)?Eq ?\(", match[3]
    )
    is_label = re.fullmatch(r"(?:ode|eq|eqn|eqns|eqs|deq|de|equation)\d*", match[1], re.IGNORECASE)
    return (match[1], match[3].strip()) if is_program or holds_an_equation or is_label else (None, statement)


def _is_value(body: str) -> bool:
    return not re.search(r"[=:]|Eq ?\(", body) and not _DERIVATIVE.search(body)


def _inside(bracketed: str) -> tuple[str, str]:
    """What the opening bracket encloses, and what follows."""
    depth = 0
    for place, character in enumerate(bracketed):
        depth += (character in "([{") - (character in ")]}")
        if depth == 0:
            return bracketed[1:place], bracketed[place + 1 :]
    raise InputError(f"the '{bracketed[0]}' of the pasted call is never closed")


def _is_a_tuple(bracketed: str) -> bool:
    inner = _inside(bracketed)[0]
    return len(split(inner, r",(?!\d)|(?<=\D),")) > 1 or inner.rstrip().endswith(",")


def _items(text: str, named: dict[str, str], depth: int = 0) -> list[str]:
    """A list's equations and conditions, with the program's names for them looked up."""
    limits.check("the nesting of brackets", depth, limits.NESTING)
    pieces = split(
        text,
        r",(?!\d)|(?<=\D),|&&|\\q?quad|\b(?:with|where|and|subject to|given)\b"
        r"|\\text ?\{[^{}]*\}(?= ?\S+ ?\()",
    )
    if len(pieces) > 1 and not all(
        re.search(r"[=:]|Eq ?\(", piece)
        or piece.strip() in named
        or piece.strip()[0] in "[{"
        or _DERIVATIVE.search(piece)
        and depth > 0
        for piece in pieces[1:]
    ):
        return [text]  # The comma is not a separator, and the parser will say what it is.
    found = []
    for piece in pieces:
        plain = re.sub(r"^(?:Join|Flatten)(?=\[)", "", piece.strip())
        if plain in named:
            found += _items(named[plain], {n: body for n, body in named.items() if n != plain}, depth + 1)
        elif plain[0] in "[{(" and not _inside(plain)[1] and (plain[0] != "(" or _is_a_tuple(plain)):
            found += _items(_inside(plain)[0], named, depth + 1)
        else:
            found.append(piece)
    return found


def _from_call(bracketed: str, named: dict[str, str]) -> Pasted:
    first, *others = split(_inside(bracketed)[0], ",") or [""]
    values = {name: body for name, body in named.items() if _is_value(body)}
    equations = {name: body for name, body in named.items() if name not in values}
    pasted = Pasted(_items(first, equations), values)
    for place, argument in enumerate(map(str.strip, others)):
        argument = re.sub(r"^ics\s*=\s*", "", argument)
        variable = re.fullmatch(rf"\{{\s*({_NAME})\s*,.*\}}|({_NAME})", argument, re.DOTALL)
        if argument in equations or (re.search(r"[=:]", argument) and not _OPTION.fullmatch(argument)):
            pasted.parts += _items(argument, equations)
        elif variable and place == 1 and bracketed[0] == "[":
            pasted.independent = variable[1] or variable[2]
    return pasted
