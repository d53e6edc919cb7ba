"""The phase plane of an equation of second order, or of a planar system that is such an equation."""

from __future__ import annotations

import sympy as sp

from ..model.family import Family
from ..model.instance import Instance
from ..model.on_branch import OnBranch, on_branch
from ..model.second_order_form import SecondOrderForm, second_order_form
from ..values import frozen


@frozen
class Plane:
    """`algebra` is that of the equation. A system has the `form` that leads to it."""

    algebra: OnBranch
    form: SecondOrderForm | None = None

    @property
    def family(self) -> Family:
        return self.algebra.instance.family

    def inward(self, expr: sp.Expr) -> sp.Expr:
        """In the position and its derivative."""
        return expr.xreplace({self.form.other: self.form.back}) if self.form else expr

    def outward(self, expr: sp.Expr) -> sp.Expr:
        return expr.xreplace({self.family.equation.state[1]: self.form.velocity}) if self.form else expr


def plane_of(instance: Instance) -> Plane | None:
    if instance.family.dynamics.phase_plane:
        return Plane(on_branch(instance))
    form = second_order_form(instance.family)
    if form is None or on_branch(instance).is_zero(form.slope):
        return None
    return Plane(on_branch(Instance(form.family, instance.point)), form)
