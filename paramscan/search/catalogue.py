"""The searches of each command. Of the two that solve charts the first that applies is taken, since the
search for σ brings its own Darboux polynomials.
"""

from __future__ import annotations

from ..model.family import Family
from ..options import SOLVE_DEGREE, Degrees
from ..running.runner import Runner
from ..strata.atlas import Atlas
from ..strata.budget import Budget
from ..strata.cases import Case, Survey
from ..strata.loci import Locus
from ..strata.search import Search
from ..strata.site import Site
from ..strata.walk import Walk
from .darboux import DarbouxSearch, GenericDarbouxSearch
from .meetings import MeetingSearch
from .momenta import MomentumSearch
from .sequences import SequenceSearch
from .sigma.at_a_point import GenericSigmaSearch
from .sigma.over_parameters import SigmaSearch
from .sigma.scalar_form import ScalarFormSearch

_CHARTS: list[type[Search]] = [SigmaSearch, DarbouxSearch]
_FURTHER: list[type[Search]] = [ScalarFormSearch, MeetingSearch, SequenceSearch]


def scan_walk(surveyed: Survey, runner: Runner, degrees: Degrees, with_complex: bool) -> Walk:
    atlas, family = Atlas(surveyed, Budget(runner), with_complex), surveyed.case.family
    charts, further = ([kind for kind in kinds if kind.applies(family)] for kinds in (_CHARTS, _FURTHER))
    searches = [kind(atlas, degrees.charts) for kind in (charts[0], *further)]
    return Walk(atlas, [*_by_momenta(atlas, degrees), *searches])


def generic_walk(
    site: Site, runner: Runner, degrees: Degrees, strategy: str = "auto", integrals: bool = True
) -> Walk:
    """The walk on one set that has its coordinates, with the parameters generic on it."""
    family, is_linear = site.family, not site.instance.derivation.nonlinear_terms
    atlas = Atlas(
        Survey(Case(Locus(site.variety, site.point), family, []), [], is_linear), Budget(runner), True
    )
    atlas.whole.placed = site.placed
    if GenericSigmaSearch.applies(family):
        return Walk(atlas, [GenericSigmaSearch(atlas, degrees.charts, strategy, integrals)], subdivides=False)
    searches = [*_by_momenta(atlas, degrees), GenericDarbouxSearch(atlas, degrees.charts)]
    return Walk(atlas, searches, subdivides=False)


def _by_momenta(atlas: Atlas, degrees: Degrees) -> list[Search]:
    applies = MomentumSearch.applies(atlas.whole.family)
    return [MomentumSearch(atlas, degrees.charts, degrees.momenta)] if applies else []


def deeper_degree(family: Family, degree: int) -> int:
    """The bound for a second look at a set that ought to be integrable."""
    return max(degree + 1, SOLVE_DEGREE) if GenericSigmaSearch.applies(family) else degree + 2
