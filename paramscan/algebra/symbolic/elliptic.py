"""The elliptic functions, which SymPy lacks, as functions that differentiate, evaluate and typeset.

The Jacobi functions take the parameter m = k², as mpmath and SciPy do.
"""

from __future__ import annotations

from typing import Any, ClassVar

import mpmath
import sympy as sp
from flint import acb, arb
from sympy.core.function import ArgumentIndexError

from .numerics import precision


class Elliptic(sp.Function):  # type: ignore[misc,unused-ignore]
    """`parity` is the sign under u → −u, and `numeric` computes in a given mpmath context."""

    parity: ClassVar[int]
    typeset: ClassVar[str]

    @classmethod
    def eval(cls, u: sp.Expr, *constants: sp.Expr) -> sp.Expr | None:
        if u.is_Mul and u.could_extract_minus_sign():
            return cls.parity * cls(-u, *constants)
        return cls.special_value(u, *constants)

    @classmethod
    def special_value(cls, u: sp.Expr, *constants: sp.Expr) -> sp.Expr | None:
        raise NotImplementedError

    @classmethod
    def numeric(cls, mp: Any, *arguments: Any) -> Any:
        raise NotImplementedError

    def slope(self) -> sp.Expr:
        raise NotImplementedError

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        if argindex != 1:
            raise ArgumentIndexError(self, argindex)
        return self.slope()

    def _eval_evalf(self, prec: int) -> sp.Expr | None:
        if not all(argument.is_number for argument in self.args):
            return None
        with mpmath.workprec(prec + 20):
            value = self.numeric(mpmath.mp, *(argument._to_mpmath(prec + 20) for argument in self.args))
        return sp.Expr._from_mpmath(value, prec)

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        u, *constants = map(printer._print, self.args)
        head = self.typeset if exp is None else f"{{{self.typeset}}}^{{{exp}}}"
        separator = r" \mid " if len(constants) == 1 else "; "
        return rf"{head}\left({u}{separator}{', '.join(constants)}\right)"


def _real_if_all_are(mp: Any, value: Any, *arguments: Any) -> Any:
    """These functions are real at real arguments, but mpmath reaches them through complex numbers."""
    return value if any(mp.im(argument) for argument in arguments) else mp.re(value)


def _jacobi(mp: Any, u: Any, m: Any) -> dict[str, Any]:
    """sn, cn and dn as quotients of FLINT's theta functions (DLMF 22.2), far sooner than by mpmath's."""
    with precision(mp.prec + 40):
        u_ball, m_ball = (acb(arb(mp.re(value)), arb(mp.im(value))) for value in (u, m))
        quarter = m_ball.elliptic_k()
        tau = acb(0, 1) * (1 - m_ball).elliptic_k() / quarter
        _, null2, null3, null4 = acb.modular_theta(acb(0), tau)
        one, two, three, four = acb.modular_theta(u_ball / (2 * quarter), tau)
        balls = {"sn": null3 * one / null2, "cn": null4 * two / null2, "dn": null4 * three / null3}
        balls = {kind: ball / four for kind, ball in balls.items()}
    if not all(ball.is_finite() and ball.rel_accuracy_bits() >= mp.prec for ball in balls.values()):
        return {kind: mp.ellipfun(kind, u, m=m) for kind in balls}  # A zero, a pole or a degenerate modulus.
    return {kind: mp.mpc(*(mp.mpf(p.mid()) for p in (ball.real, ball.imag))) for kind, ball in balls.items()}


class _Jacobi(Elliptic):
    nargs = 2

    @classmethod
    def numeric(cls, mp: Any, *arguments: Any) -> Any:
        u, m = arguments
        return _real_if_all_are(mp, _jacobi(mp, u, m)[cls.__name__[-2:]], u, m)


class jacobi_sn(_Jacobi):
    parity, typeset = -1, r"\mathrm{sn}"

    @classmethod
    def special_value(cls, u: sp.Expr, *constants: sp.Expr) -> sp.Expr | None:
        return sp.sin(u) if 0 in (u, *constants) else sp.tanh(u) if constants[0] == 1 else None

    def slope(self) -> sp.Expr:
        return jacobi_cn(*self.args) * jacobi_dn(*self.args)


class jacobi_cn(_Jacobi):
    parity, typeset = 1, r"\mathrm{cn}"

    @classmethod
    def special_value(cls, u: sp.Expr, *constants: sp.Expr) -> sp.Expr | None:
        return sp.cos(u) if 0 in (u, *constants) else 1 / sp.cosh(u) if constants[0] == 1 else None

    def slope(self) -> sp.Expr:
        return -jacobi_sn(*self.args) * jacobi_dn(*self.args)


class jacobi_dn(_Jacobi):
    parity, typeset = 1, r"\mathrm{dn}"

    @classmethod
    def special_value(cls, u: sp.Expr, *constants: sp.Expr) -> sp.Expr | None:
        return sp.S.One if 0 in (u, *constants) else 1 / sp.cosh(u) if constants[0] == 1 else None

    def slope(self) -> sp.Expr:
        return -self.args[1] * jacobi_sn(*self.args) * jacobi_cn(*self.args)


class jacobi_am(_Jacobi):
    """The continuous angle with sin(am) = sn and cos(am) = cn."""

    parity, typeset = -1, r"\mathrm{am}"

    @classmethod
    def special_value(cls, u: sp.Expr, *constants: sp.Expr) -> sp.Expr | None:
        if isinstance(u, sp.elliptic_f) and u.args[1] == constants[0]:
            return u.args[0]
        return u if 0 in (u, *constants) else None

    @classmethod
    def numeric(cls, mp: Any, *arguments: Any) -> Any:
        u, m = arguments
        if mp.im(u) or mp.im(m):
            return mp.quad(lambda s: mp.ellipfun("dn", s, m=m), mp.linspace(0, u, 4))
        # Below m = 1 the angle gains π in each half-period 2K. From there on it stays within ±π/2.
        u, m = mp.re(u), mp.re(m)
        turns = mp.nint(u / (2 * mp.ellipk(m))) if m < 1 else 0
        rest = u - 2 * turns * mp.ellipk(m) if turns else u
        return turns * mp.pi + mp.atan2(jacobi_sn.numeric(mp, rest, m), jacobi_cn.numeric(mp, rest, m))

    def slope(self) -> sp.Expr:
        return jacobi_dn(*self.args)


def _in_jacobi_terms(mp: Any, g2: Any, g3: Any) -> tuple[Any, Any, Any]:
    """(e₃, λ, m) with ℘(u) = e₃ + λ²/sn²(λu | m). The two closest roots are e₂ and e₃, so that |m| ≤ 1."""
    with mp.extraprec(mp.prec):
        root = mp.sqrt(g3**2 / 64 - g2**3 / 1728)
        cube = mp.cbrt(max(g3 / 8 + root, g3 / 8 - root, key=abs))
        turns = [cube * mp.expjpi(mp.mpf(2 * j) / 3) for j in range(3)]
        roots = [turn + g2 / (12 * turn) for turn in turns]
        e1, e2, e3 = min((roots[j:] + roots[:j] for j in range(3)), key=lambda e: abs(e[1] - e[2]))
        return e3, mp.sqrt(e1 - e3), (e2 - e3) / (e1 - e3)


def _beside_the_pole(mp: Any, u: Any, *invariants: Any) -> tuple[Any, ...]:
    """A solution often starts at the pole, which cancels in its formula. So we step just beside it."""
    return u or mp.eps, *invariants


class weierstrass_p(Elliptic):
    """℘, with ℘'² = 4℘³ − g₂℘ − g₃."""

    nargs = 3
    parity, typeset = 1, r"\wp"

    @classmethod
    def special_value(cls, u: sp.Expr, *constants: sp.Expr) -> sp.Expr | None:
        return u**-2 if constants == (0, 0) else None

    @classmethod
    def numeric(cls, mp: Any, *arguments: Any) -> Any:
        u, g2, g3 = _beside_the_pole(mp, *arguments)
        if not g2 and not g3:
            return u**-2
        lowest, scale, m = _in_jacobi_terms(mp, g2, g3)
        return _real_if_all_are(mp, lowest + (scale / _jacobi(mp, scale * u, m)["sn"]) ** 2, *arguments)

    def slope(self) -> sp.Expr:
        return weierstrass_p_prime(*self.args)


class weierstrass_p_prime(Elliptic):
    nargs = 3
    parity, typeset = -1, r"\wp'"

    @classmethod
    def special_value(cls, u: sp.Expr, *constants: sp.Expr) -> sp.Expr | None:
        return -2 * u**-3 if constants == (0, 0) else None

    @classmethod
    def numeric(cls, mp: Any, *arguments: Any) -> Any:
        u, g2, g3 = _beside_the_pole(mp, *arguments)
        if not g2 and not g3:
            return -2 * u**-3
        _, scale, m = _in_jacobi_terms(mp, g2, g3)
        sn, cn, dn = _jacobi(mp, scale * u, m).values()
        return _real_if_all_are(mp, -2 * cn * dn * (scale / sn) ** 3, *arguments)

    def slope(self) -> sp.Expr:
        return 6 * weierstrass_p(*self.args) ** 2 - self.args[1] / 2


ELLIPTIC = (jacobi_sn, jacobi_cn, jacobi_dn, jacobi_am, weierstrass_p, weierstrass_p_prime)
