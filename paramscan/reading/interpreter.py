"""Turn a syntax tree into a SymPy expression. Wherever two readings are common, the text is refused."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import pairwise
from typing import Any, NoReturn

import sympy as sp

from .. import limits
from ..algebra.symbolic.expressions import derivative
from ..algebra.symbolic.unknown import sign_of, unknown_function, unknown_functions
from ..model.size import check_size
from .names import DERIVATIVES, PIECEWISE, canonical, is_function, is_reserved
from .notation import SPELLED, Text
from .syntax import Token, Tree
from .unknown_functions import FUNCTION_LETTERS, argument_of, is_short

_HIGHEST_ORDER = 4


@dataclass
class _Item:
    """A primary with its primes, powers and method calls."""

    head: Any
    suffixes: list[Any]

    @property
    def name(self) -> str:
        return str(self.head) if isinstance(self.head, Token) and self.head.type == "NAME" else ""

    @property
    def kind(self) -> str:
        return self.head.type if isinstance(self.head, Token) else str(self.head.rule)

    @property
    def start(self) -> int:
        return _tokens(self.head)[0].start_pos

    @property
    def end(self) -> int:
        return _tokens([self.head, *self.suffixes][-1])[-1].end_pos


def _tokens(node: Any) -> list[Token]:
    return [node] if isinstance(node, Token) else [t for child in node.children for t in _tokens(child)]


@dataclass
class Interpreter:
    """Each of the `jets` holds an unknown and its derivatives. Text about parameters alone has none."""

    text: Text
    independent: sp.Symbol | None = None
    jets: Sequence[Sequence[sp.Symbol]] = ()
    values: Mapping[str, sp.Expr] = field(default_factory=dict)
    names: set[str] = field(default_factory=set)
    divisors: list[sp.Expr] = field(default_factory=list)
    euler: set[str] = field(default_factory=set)
    functions: set[str] = field(default_factory=set)

    @property
    def jet(self) -> list[sp.Symbol]:
        """Every unknown and derivative."""
        return [symbol for jet in self.jets for symbol in jet]

    @property
    def unknowns(self) -> list[str]:
        return [jet[0].name for jet in self.jets]

    def refuse(self, node: Any, cause: str) -> NoReturn:
        self.text.refuse(node.start if isinstance(node, _Item) else _tokens(node)[0].start_pos, cause)

    def sides(self, tree: Tree) -> tuple[list[sp.Expr], list[Token]]:
        """The expressions and the relations between them. Eq(a, b) is a = b."""
        tokens = _tokens(tree)
        if tokens[0] == "Eq":
            _, *rest = tree.children[0].children[0].children[0].children
            call = rest[0].children[0] if rest else None
            if isinstance(call, Tree) and _tokens(call) == tokens[1:] and len(call.children) == 4:
                return self._arguments(call), [Token("RELATION", "=")]
        children: list[Any] = tree.children
        return [self._sum(child) for child in children[::2]], children[1::2]

    def _sum(self, node: Any) -> sp.Expr:
        terms, sign = [], 1
        for child in node.children:
            if isinstance(child, Token):
                sign *= -1 if child == "-" else 1
            else:
                terms.append(sign * self._term(child))
                sign = 1
        return sp.Add(*terms)

    def _term(self, node: Any) -> sp.Expr:
        factors, divide = [], False
        for child in node.children:
            if isinstance(child, Token):
                divide = child == "/" if child.type == "MUL" else divide
                factors.append(sp.Integer(-1 if child == "-" else 1))
                continue
            (item, first), *rest = self._run([_Item(i.children[0], i.children[1:]) for i in child.children])
            if divide and rest and not self._spaced(rest[0][0]):
                self.refuse(item, "it is not clear how much of this product divides; add brackets")
            factors += [self._power(item, first, sp.Integer(-1)) if divide else first, *(v for _, v in rest)]
        return check_size(sp.Mul(*factors), deep=False)

    def _spaced(self, item: _Item) -> bool:
        return self.text.text[item.start - 1] == " "

    def _run(self, items: list[_Item]) -> list[tuple[_Item, sp.Expr]]:
        """The factors of an implicit product, after functions have taken their arguments."""
        factors: list[tuple[_Item, sp.Expr]] = []
        items.reverse()
        while items:
            item = items.pop()
            if factors and item.kind == "NUMBER" and (item.name or factors[-1][0].kind != "NUMBER"):
                if not self._spaced(item):
                    self.refuse(item, f"write ^{item.head} for a power or *{item.head} for a product")
            elif factors and item.kind == "NUMBER":
                self.refuse(item, "two numbers stand side by side")
            factors.append((item, self._factor(item, items)))
        return factors

    def _factor(self, item: _Item, rest: list[_Item]) -> sp.Expr:
        """One factor. `rest` holds the items that follow, last first, and loses those that are used."""
        group = rest[-1] if rest and rest[-1].kind == "group" else None
        self._check_exponent_ends(item, rest)
        if item.kind == "OPERATOR":
            if not rest or (group is None and len(rest) > 1 + (rest[-2:][0].kind == "group")):
                self.refuse(item, "put brackets around what this derivative acts on")
            if rest[-1].suffixes and group is not None:
                self.refuse(item, "put brackets around all that this derivative acts on")
            variable = canonical(item.head[1:].partition(",")[0])
            return self._derivative(item, self._factor(rest.pop(), rest), int(item.head[-2]), variable)
        is_piecewise = item.name.lower() in PIECEWISE and bool(rest) and item.name not in self.unknowns
        if is_function(item.name) or item.kind == "radical" or is_piecewise:
            return self._function(item, rest)
        if group is not None and (value := self._unknown_function(item, group)) is not None:
            return self._suffixed(rest.pop(), value)
        if group is not None and (value := self._call(item, group)) is not None:
            return self._suffixed(rest.pop(), self._suffixed(item, value))
        return self._suffixed(item, None)

    def _check_exponent_ends(self, item: _Item, rest: list[_Item]) -> None:
        last = item.suffixes[-1] if item.suffixes else None
        if rest and isinstance(last, Tree) and last.rule == "power" and not self._spaced(rest[-1]):
            bare = last.children[-1]
            if isinstance(bare, Token) and (bare.type == "NAME" or item.name == "e"):
                self.refuse(bare, "it is not clear where this exponent ends; add brackets")

    def _unknown_function(self, item: _Item, group: _Item) -> sp.Expr | None:
        """f(x), f′(x) or f²(x), for a variable x. None if the bracket holds anything else."""
        name, variables = item.name, [*self.unknowns, str(self.independent)]
        argument = argument_of([item.head, *_tokens(group.head)], 0) if is_short(name) else None
        inside = [token for token in _tokens(group.head) if token.type not in ("OPEN", "CLOSE")]
        if (
            argument not in variables
            or name in (*variables, "pi", "Pi")
            or inside[1:] not in ([], variables[-1:])
        ):
            return None
        primes = [suffix for suffix in item.suffixes[:1] if isinstance(suffix, Token)]
        if name in ("e", "E") and item.suffixes[len(primes) :]:
            return None
        limits.check("the order of a function's derivative", sum(map(len, primes)), _HIGHEST_ORDER)
        self.functions.add(name)
        value = unknown_function(name, sum(map(len, primes)), sp.Symbol(str(argument)))
        return self._suffixed(_Item(item.head, item.suffixes[len(primes) :]), value)

    def _call(self, item: _Item, group: _Item) -> sp.Expr | None:
        """The value of name(…), or None if the bracket is a factor."""
        name, inside = item.name, _tokens(group.head)[1:-1]
        if name in self.unknowns:
            if [str(token) for token in inside] == [str(self.independent)]:
                return sp.Symbol(name)
            argument = self._single(group.head)
            if argument.is_number or (argument.has(self.independent) and not argument.has(*self.jet)):
                if not item.suffixes and not self._spaced(group):
                    self.refuse(item, f"{name} at another argument cannot be read; for a product write *")
            return None
        if (
            name
            and item.suffixes[:1]
            and isinstance(item.suffixes[0], Token)
            and name != str(self.independent)
        ):
            self._refuse_call(item, group)
        if not name or item.suffixes or name == str(self.independent) or name in ("pi", "Pi"):
            return None
        sums = group.head.children[1:-1]
        if name in DERIVATIVES and len(sums) > 1:
            return self._differentiated(item, self._sum(sums[0]), sums[1:])
        if name == "Rational" and len(sums) == 2:
            top, bottom = self._arguments(group.head)
            return top * self._power(item, bottom, sp.Integer(-1))
        short = len(name.partition("_")[0].rstrip("0123456789")) == 1 or name.startswith(tuple(SPELLED))
        argument = self._sum(sums[0])
        variable = len(inside) == 1 and argument in (self.independent, *self.jet)
        plain_product = argument.is_Add and short and name not in FUNCTION_LETTERS
        plain_product |= short and (
            argument.has(*(s for jet in self.jets for s in jet[2:])) or inside[0].type == "OPERATOR"
        )
        if (
            len(sums) == 1
            and not variable
            and (plain_product or self._spaced(group) or group.head.children[0] == "{")
        ):
            return None
        self._refuse_call(item, group)

    def _refuse_call(self, item: _Item, group: _Item) -> NoReturn:
        name, arguments = item.name, self._arguments(group.head)
        product = f"for a product write {name}*(…)"
        if not is_short(name):
            hint = "an unknown function is one letter, with any index, such as f, V_eff or omega"
            self.refuse(item, f"{name} is not a function that can be made rational; {hint}; {product}")
        if len(arguments) > 1:
            self.refuse(item, f"{name} has several arguments, and an unknown function may have only one")
        if arguments[0].has(*(symbol for jet in self.jets for symbol in jet[1:])):
            self.refuse(
                item, f"an unknown function of a derivative, such as {name}(…), is not read; {product}"
            )
        allowed = " or ".join(f"{name}({v})" for v in (self.independent, *self.unknowns[:1]) if v is not None)
        remedy = (
            f"for a function write {allowed}, of one variable alone" if allowed else "none is allowed here"
        )
        self.refuse(item, f"{name}(…) could be an unknown function or a product: {remedy}; {product}")

    def _function(self, item: _Item, rest: list[_Item]) -> sp.Expr:
        name = item.name.lower() or "sqrt"
        index = sp.Integer(2)
        if (
            item.kind == "radical"
            and len(rest) > 1
            and rest[-1].kind == "group"
            and rest[-1].head.children[0] == "["
        ):
            index = self._single(rest.pop().head)
        if not rest:
            self.refuse(item, f"{name} has no argument")
        closing = None
        if rest[-1].kind == "group":
            closing = rest.pop()
            argument = self._single(closing.head)
        else:
            argument = self._bare_argument(item, rest)
        if name == "sqrt":
            value = self._power(item, argument, self._power(item, index, sp.Integer(-1)))
        elif name in PIECEWISE:
            sign = sign_of(argument)
            value = {"abs": argument * sign, "heaviside": (1 + sign) / 2}.get(name, sign)
        else:
            value = self._applied(item, getattr(sp, name), argument)
        if any(isinstance(s, Tree) and "-" in _tokens(s) for s in item.suffixes):
            self.refuse(item, f"{name} to a negative power could mean its inverse; write 1/{name}(…)")
        value = self._suffixed(item, value)
        return value if closing is None else self._suffixed(closing, value)

    def _applied(self, item: _Item, function: Any, argument: sp.Expr) -> sp.Expr:
        if function is sp.exp:
            for term in sp.Add.make_args(argument):
                if term.has(sp.log):  # SymPy turns exp(n log a) into a power at once.
                    limits.check("an exponent", int(abs(term.as_coeff_Mul()[0])), limits.EXPONENT)
        value = function(argument)
        if value.has(sp.zoo, sp.nan):
            self.refuse(item, "this value is not defined")
        return value

    def _bare_argument(self, item: _Item, rest: list[_Item]) -> sp.Expr:
        """The argument in sin ωt: the factors up to and including the first variable."""
        factors: list[sp.Expr] = []
        variables = [s for s in (self.independent, *self.jet) if s is not None]
        while rest and rest[-1].kind in ("NAME", "NUMBER", "fraction") and not is_function(rest[-1].name):
            if factors and (item.kind == "radical" or factors[-1].has(*variables)):
                self.refuse(item, "it is not clear where this argument ends; add brackets")
            factors.append(self._factor(rest.pop(), rest))
        following = self.text.text[item.end :].lstrip()
        if not factors:
            self.refuse(item, "put brackets around this argument")
        if not rest and "/" in following.replace("-", "+").replace("=", "+").partition("+")[0]:
            self.refuse(item, "it is not clear where this argument ends; add brackets")
        return sp.Mul(*factors)

    def _suffixed(self, item: _Item, value: sp.Expr | None) -> sp.Expr:
        raised = False
        for suffix in item.suffixes:
            is_power = isinstance(suffix, Tree) and suffix.rule == "power"
            if raised and (is_power or isinstance(suffix, Token)):
                self.refuse(suffix, "this follows an exponent ambiguously; add brackets")
            if is_power:
                exponent = self._primary(suffix.children[-1]) * (-1 if suffix.children[1] == "-" else 1)
                if value is None and item.name in ("e", "E") and self._is_euler(item.name, exponent):
                    self.euler.add(item.name)
                    value = self._applied(item, sp.exp, exponent)
                else:
                    value = self._power(item, self._primary(item.head) if value is None else value, exponent)
                raised = True
                continue
            value = self._primary(item.head) if value is None else value
            if isinstance(suffix, Token):
                value = self._derivative(item, value, len(suffix))
            else:
                value = self._differentiated(item, value, suffix.children[1].children[1:-1])
        return self._primary(item.head) if value is None else value

    def _is_euler(self, name: str, exponent: sp.Expr) -> bool:
        if self.independent is None or name in (*self.unknowns, str(self.independent), *self.values):
            return False
        return exponent.has(self.independent, *self.jet) or (name == "e" and not exponent.is_number)

    def _power(self, item: _Item, base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
        number = max((abs(term.as_coeff_Mul()[0]) for term in sp.Add.make_args(exponent)), default=0)
        limits.check("an exponent", int(number), limits.EXPONENT)
        if exponent.is_Rational:
            limits.check("the order of a root", int(exponent.q), limits.EXPONENT)
        if exponent.is_negative:
            if base == 0:
                self.refuse(item, "this divides by zero")
            self.divisors.append(base)
        return check_size(base**exponent, deep=False)

    def _primary(self, node: Any) -> sp.Expr:
        if isinstance(node, Tree) and node.rule == "group":
            return self._single(node)
        if isinstance(node, Tree) and node.rule == "fraction":
            top, bottom = map(self._single, node.children[1:])
            return top * self._power(_Item(node, []), bottom, sp.Integer(-1))
        if isinstance(node, Tree) or node.type == "OPERATOR" or is_function(node):
            self.refuse(node, "put brackets around this exponent")
        if node.type == "NUMBER":
            return sp.Rational(Fraction(str(node)))
        if node in ("pi", "Pi"):
            return sp.pi
        if is_reserved(node):
            self.refuse(node, f"'{node}' cannot be used as a name")
        self.names.add(str(node))
        return self.values.get(str(node), sp.Symbol(str(node)))

    def _arguments(self, group: Any) -> list[sp.Expr]:
        return [self._sum(child) for child in group.children[1:-1]]

    def _single(self, group: Any) -> sp.Expr:
        if len(group.children) != 3:
            self.refuse(group, "a comma is not expected in this bracket; a decimal is written with a point")
        return self._sum(group.children[1])

    def _differentiated(self, item: _Item, value: sp.Expr, specification: list[Any]) -> sp.Expr:
        """The derivative that diff's trailing arguments ask for: x; x, x; x, 2; or (x, 2)."""
        tokens = [t for node in specification for t in _tokens(node) if t.type not in ("OPEN", "CLOSE")]
        variable, order, counted = str(self.independent), 0, True
        if tokens and tokens[0] in self.unknowns:
            variable, tokens = tokens[0], [token for token in tokens if token != variable]
        for token in tokens:
            if token == variable:
                order, counted = order + 1, False
            elif token.isdigit() and not counted:
                order, counted = order + int(token) - 1, True
            else:
                self.refuse(token, "a derivative takes the independent variable and an order")
        return self._derivative(item, value, order, variable)

    def _derivative(self, item: _Item, value: sp.Expr, order: int, variable: str = "") -> sp.Expr:
        """Along solutions, unless the `variable` is an unknown."""
        if self.independent is None or not value.has(self.independent, *self.jet):
            self.refuse(item, "only the unknown can be differentiated here")
        rates = [(self.independent, sp.S.One), *(pair for jet in self.jets for pair in pairwise(jet))]
        if variable in self.unknowns:
            if not any(f.args[0].name == variable for f in unknown_functions(value)):
                self.refuse(
                    item, f"only an unknown function of {variable} can be differentiated in {variable}"
                )
            rates = [(sp.Symbol(variable), sp.S.One)]
        for _ in range(order):
            if order > _HIGHEST_ORDER or value.has(*(jet[-1] for jet in self.jets)):
                self.refuse(item, "the order of this derivative is above four")
            limits.check("the size of a differentiated term", sp.count_ops(value), 500)
            value = sp.Add(*(derivative(value, lower) * higher for lower, higher in rates))
        return value
