"""Decide which name is the unknown, which the independent variable, and where letters ran together."""

from __future__ import annotations

import keyword
import re
from collections.abc import Sequence
from itertools import product

from ..errors import InputError
from ..values import frozen
from .notation import DOT, GREEK, SPELLED, Text, normalise
from .syntax import Token, tokenise
from .unknown_functions import FUNCTION, FUNCTION_LETTERS, argument_of, is_short, with_marked_functions

_CIRCULAR = ("sinh", "cosh", "tanh", "coth", "sech", "csch", "sin", "cos", "tan", "cot", "sec", "csc")
ELEMENTARY = (*_CIRCULAR, "exp", "sqrt", "log", "ln")
PIECEWISE = ("abs", "sign", "sgn", "signum", "heaviside")
DERIVATIVES = ("diff", "Diff", "Derivative", "derivative", "D")
_PIECE = re.compile("|".join([*ELEMENTARY, rf"(?:{'|'.join(SPELLED)}|[A-Za-z])\d*(?:_\w+)?"]))
_RESERVED = {"Symbol", "Integer", "Float", "Rational", "Integral", "CRootOf", "Ei", "atan", "atanh", "erf"}
_OFTEN_INDEPENDENT = {"r", "z", "tau", "xi", "eta", "rho"}


@frozen
class Reading:
    """Tokens in which every name has one meaning. `candidates` might be the variable in its place."""

    tokens: list[Token]
    dependent: str
    independent: str
    notes: list[str]
    candidates: list[str]


def canonical(name: str) -> str:
    """The spelling that results use."""
    return re.sub(r"^([lL])ambda(?![A-Za-z])", r"\1amda", name).replace("varepsilon", "epsilon")


def plain_name(typed: str, role: str) -> str:
    """A name given on its own, in a flag or an argument."""
    tokens = tokenise(normalise(typed)) if typed.strip() else []
    if len(tokens) != 1 or not tokens[0].type.endswith("NAME"):
        raise InputError(f"{typed[:60]!r} is not a name, as {role} needs")
    return canonical(tokens[0])


def is_function(name: str) -> bool:
    return name.lower() in ELEMENTARY and name[1:].islower()


def is_reserved(name: str) -> bool:
    return keyword.iskeyword(name) or name in _RESERVED


def _pieces(token: Token) -> list[str]:
    whole = token.type != "NAME" or is_function(token) or token in DERIVATIVES
    return [str(token)] if whole else _PIECE.findall(token) or [str(token)]


def _is(tokens: list[Token], place: int, *kinds: str) -> bool:
    """Whether the tokens from this place on have types that end in these."""
    run = tokens[place : place + len(kinds)] if place >= 0 else []
    return len(run) == len(kinds) and all(token.type.endswith(kind) for token, kind in zip(run, kinds))


def resolve(text: Text, tokens: list[Token], dependent: str | None, independent: str | None) -> Reading:
    tokens = _spelled_derivatives([t.update(value=canonical(t)) for t in tokens], dependent)
    (tokens,) = _with_functions([tokens], [dependent] if dependent else [], 1)
    dependent = _unknown(text, tokens, dependent)
    tokens, stated = _subscript_derivatives(tokens, dependent, independent)
    stated |= _stated_variables(tokens, dependent)
    stated -= {dependent} if any(token.type == FUNCTION for token in tokens) else set()
    stated |= {independent} if independent else set()
    if len(stated) > 1:
        raise InputError(f"there is more than one independent variable: {', '.join(sorted(stated))}")
    if dependent in stated:
        raise InputError(f"{dependent} cannot be both the unknown and the independent variable")
    if not stated and dependent != "t" and any(token.type == "PRIME" and DOT in token for token in tokens):
        stated = {"t"}
    suspects = stated or {"x", "t"} - {dependent}
    notes: list[str] = []
    tokens = [
        piece for token in tokens for piece in _separated(text, tokens, token, dependent, suspects, notes)
    ]
    names = {str(token) for token in tokens if token.type.endswith("NAME")}
    visible = stated or suspects & names or _arguments(tokens) - {dependent}
    if len(visible) > 1:
        raise InputError("both x and t appear: say which is the independent variable with --independent")
    candidates = [] if visible else sorted(names & _OFTEN_INDEPENDENT - {dependent})
    chosen = visible.pop() if visible else "x" if dependent in ("y", "t") else "t"
    return Reading(tokens, dependent, chosen, list(dict.fromkeys(notes)), candidates)


def _with_functions(
    lines: list[list[Token]], unknowns: Sequence[str], count: int | None
) -> list[list[Token]]:
    marked = [str(token) for line in lines for token in _differentiated(line)]
    everything = [token for line in lines for token in line]
    if not unknowns and all(
        any(argument_of(everything, j) for j, t in enumerate(everything) if t == n) for n in marked
    ):
        # Beside f′(t), the unknown may be the u of u_tt.
        matches = (re.fullmatch(r"(\w+)_([a-z])(\2*)", token) for token in everything)
        unknowns = [
            m[1]
            for m in matches
            if m and m[1] not in marked and (m[3] or (m[1] in everything and m[2] in "tx"))
        ]
    return with_marked_functions(lines, list(dict.fromkeys(marked)), unknowns, count)


def _arguments(tokens: list[Token]) -> set[str]:
    """The r of V(r), if it is a name that is often the independent variable."""
    applied = (j for j, token in enumerate(tokens) if token.type.endswith("NAME") and is_short(token))
    return {name for place in applied if (name := argument_of(tokens, place)) in _OFTEN_INDEPENDENT and name}


def _spelled_derivatives(tokens: list[Token], dependent: str | None) -> list[Token]:
    """xdot, x_ddot and the like."""
    found = []
    for token in tokens:
        match = re.fullmatch(r"(\w+?)_?(d{1,3}ot|dotdot)", token) if token.type.endswith("NAME") else None
        if match and token != dependent:
            order = 2 if match[2] == "dotdot" else match[2].count("d")
            found += [token.update(value=match[1]), token.update("PRIME", DOT * order)]
        else:
            found.append(token)
    return found


def _differentiated(tokens: list[Token]) -> list[Token]:
    found = []
    for place, token in enumerate(tokens):
        is_plain = token.type in ("NAME", "WHOLE_NAME") and token.lower() not in PIECEWISE
        if is_plain and not is_function(token) and token not in DERIVATIVES:
            after = place + (4 if _is(tokens, place + 1, "OPEN", "NAME", "CLOSE") else 1)
            after += 6 * _is(tokens, place + 1, "OPEN", "NAME", "OPEN", "NAME", "CLOSE", "CLOSE")
            in_call = place >= 2 and tokens[place - 2] in DERIVATIVES and _is(tokens, place - 1, "OPEN")
            if (
                _is(tokens, place + 1, "PRIME")
                or _is(tokens, after, "METHOD")
                or _is(tokens, place - 1, "OPERATOR")
                or (_is(tokens, place - 2, "OPERATOR", "OPEN") and _is(tokens, after, "CLOSE"))
                or (in_call and _is(tokens, after, "_COMMA"))
            ):
                found.append(token)
    return found


def _unknown(text: Text, tokens: list[Token], given: str | None) -> str:
    names = [token for token in tokens if token.type.endswith("NAME")]
    marked = _differentiated(tokens)
    if given is not None:
        if not any(given in (name, _pieces(name)[-1], name.rpartition("_")[0]) for name in names):
            raise InputError(f"the unknown {given} does not appear in the equation")
        return given
    if not marked:
        doubled = {m[1] for name in names if (m := re.fullmatch(r"(\w+)_([a-z]+)\2", name))}
        applied = {str(t) for j, t in enumerate(tokens) if _is(tokens, j, "NAME", "OPEN", "NAME", "CLOSE")}
        doubled = doubled or {m[1] for name in names[:1] if (m := re.fullmatch(r"(\w+)_[tx]", name))}
        found = doubled or {name for name in applied if not is_function(name)} or {"y"} & set(names)
        if len(found) != 1:
            raise InputError("no derivative of a named unknown was found")
        return found.pop()
    first = marked[0]
    last = _unknown_in(first, names, all(token == first for token in marked))
    for token in marked:
        if last not in (token, _pieces(token)[-1]):
            cause = f"both {first} and {token} are differentiated, and one equation has only one unknown"
            text.refuse(token.start_pos, f"{cause}: the equation for {token} is missing")
    return last


def _unknown_in(marked: Token, names: list[Token], is_only: bool) -> str:
    """The x of mx', unless the whole of the name is used like an unknown."""
    last = _pieces(marked)[-1]
    is_whole = (
        is_only and names.count(marked) > 1 and not any(n != marked and n.endswith(last) for n in names)
    )
    return str(marked) if is_whole or len(_pieces(marked)) > 4 else last


@frozen
class SystemReading:
    """Like a Reading, with the tokens of each text."""

    tokens: list[list[Token]]
    unknowns: list[str]
    independent: str
    notes: list[str]


def resolve_system(
    texts: Sequence[Text], independent: str | None, unknowns: Sequence[str] = ()
) -> SystemReading:
    """Unless they are given, the unknowns are the names that are differentiated. One text is a Lagrangian."""
    lines = [
        _spelled_derivatives([t.update(value=canonical(t)) for t in tokenise(text)], None) for text in texts
    ]
    lines = _with_functions(lines, unknowns, len(lines) if len(lines) > 1 else None)
    unknowns = list(unknowns or _unknowns_of(lines, independent))
    stated = {independent} if independent else set()
    for unknown, place in product(unknowns, range(len(lines))):
        lines[place], variables = _subscript_derivatives(lines[place], unknown, independent)
        stated |= variables | _stated_variables(lines[place], unknown) - ({*unknowns} - {independent})
    if len(stated) > 1:
        raise InputError(f"there is more than one independent variable: {', '.join(sorted(stated))}")
    if clash := stated & {*unknowns}:
        raise InputError(f"{clash.pop()} cannot be both an unknown and the independent variable")
    everything = [token for line in lines for token in line]
    has_dots = any(token.type == "PRIME" and DOT in token for token in everything)
    suspects = stated or ({"t"} if has_dots else {"t", "x"}) - {*unknowns}
    notes: list[str] = []
    for place, text in enumerate(texts):
        variables = {*unknowns, *suspects}
        lines[place] = [
            piece
            for t in lines[place]
            for piece in _separated(text, everything, t, unknowns[0], variables, notes)
        ]
    visible = stated or suspects & {str(token) for line in lines for token in line}
    visible = visible or _arguments(everything) - {*unknowns}
    # Beside t, an x that is never differentiated is an unknown whose equation was left out.
    chosen = "t" if "t" in visible else visible.pop() if visible else "tau" if "t" in unknowns else "t"
    return SystemReading(lines, unknowns, chosen, list(dict.fromkeys(notes)))


def _unknowns_of(lines: list[list[Token]], independent: str | None) -> list[str]:
    names = [token for line in lines for token in line if token.type.endswith("NAME")]
    marked = [token for line in lines for token in _differentiated(line)]
    whole = [
        str(token) if token.type == "WHOLE_NAME" else _unknown_in(token, names, True) for token in marked
    ]
    if any(token == "*" for line in lines for token in line):
        whole = [*map(str, marked)]
    if not whole:
        letters = (
            re.escape(independent)
            if independent
            else "t"
            if any(n.endswith("_t") or "_tt" in n for n in names)
            else "x"
        )
        whole = [match[1] for name in names if (match := re.fullmatch(rf"(\w+)_(?:{letters})+", name))]
    if not whole:
        raise InputError("no derivative of a named unknown was found")
    return list(dict.fromkeys(whole))


def _subscript_derivatives(
    tokens: list[Token], dependent: str, independent: str | None
) -> tuple[list[Token], set[str]]:
    """u_x and u_xx. With primes in the text, a subscript is a derivative only in the variable itself."""
    pattern = re.compile(rf"{dependent}_({'|'.join(GREEK.values())}|[a-z])(\1*)")
    matches = {str(t): m for t in tokens if t.type.endswith("NAME") and (m := pattern.fullmatch(t))}
    variables = {match[1] for match in matches.values() if match[2]}
    likely = variables or _stated_variables(tokens, dependent) or {independent or "x", independent or "t"}
    found = []
    for token in tokens:
        if (match := matches.get(token)) and match[1] in likely:
            variables.add(match[1])
            order = 1 + len(match[2]) // len(match[1])
            found += [token.update("WHOLE_NAME", dependent), token.update("PRIME", "'" * order)]
        else:
            found.append(token)
    return found, variables


def _stated_variables(tokens: list[Token], dependent: str) -> set[str]:
    """Names that the text itself uses as the independent variable."""
    found = {canonical(t[1:].partition(",")[0]) for t in tokens if t.type == "OPERATOR"}
    calls: list[bool] = []
    for place, token in enumerate(tokens):
        if token.type == "OPEN":
            before = tokens[place - 1] if place else token
            calls.append(before in DERIVATIVES or (before.type == "_COMMA" and calls[-1:] == [True]))
        elif token.type == "CLOSE":
            calls.pop()
        elif token.type.endswith("NAME"):
            listed = calls[-1:] == [True] and _is(tokens, place - 1, "_COMMA")
            opens = _is(tokens, place - 2, "METHOD", "OPEN") or (
                calls[-1:] == [True] and _is(tokens, place - 2, "_COMMA", "OPEN")
            )
            after = place + 1 + _is(tokens, place + 1, "PRIME")
            if listed or opens:
                found.add(str(token))
            elif token == dependent and _is(tokens, after, "OPEN", "NAME", "CLOSE"):
                found |= {str(tokens[after + 1])} - {dependent}
    return found


def _separated(
    text: Text, tokens: list[Token], token: Token, dependent: str, suspects: set[str], notes: list[str]
) -> list[Token]:
    """The token, or the factors that it runs together. Where products are typed with *, we ask."""
    variables = {dependent, *suspects}
    if (
        token.type != "NAME"
        or token in variables
        or token in ("Eq", "max", "Max")
        or token.lower() in PIECEWISE
    ):
        return [token]
    pieces, start = _pieces(token), token.start_pos
    if re.fullmatch(rf"{dependent}[2-9]", pieces[-1]):
        power, index = f"{dependent}^{token[-1]}", f"{dependent}_{token[-1]}"
        text.refuse(start, f"'{token}' is ambiguous: write {power} for a power or {index} for a parameter")
    constants = [piece for piece in pieces if piece not in variables and not is_function(piece)]
    at_an_end = pieces[-1] in variables or (pieces[0] in variables and len(pieces) <= 2)
    at_an_end |= dependent in pieces and len(pieces) <= 3
    if len(pieces) == 1 or not at_an_end or len(constants) > 3 or "".join(pieces) != token:
        return [token]
    product = "*".join(pieces)
    if any(other == "*" for other in tokens):
        cause = f"'{token}' is ambiguous: write {product} for a product, or another name for a parameter"
        text.refuse(start, cause + f" (such as {token[0]}_{token[1:]})")
    notes.append(f"{token} is read as {' '.join(pieces)}")
    return [token.update("WHOLE_NAME", canonical(piece)) for piece in pieces]


def has_derivative(tokens: list[Token]) -> bool:
    """Other than that of a function such as V′(x)."""
    marked = _differentiated(_spelled_derivatives(tokens, None))
    applied = {token for place, token in enumerate(tokens) if argument_of(tokens, place)}
    return any(token not in applied & FUNCTION_LETTERS for token in marked)
