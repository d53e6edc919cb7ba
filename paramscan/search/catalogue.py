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
from ..strata.search import LAST, Search
from ..strata.site import Site
from ..strata.walk import Walk
from .charts import ChartSearch
from .darboux import DarbouxSearch, GenericDarbouxSearch
from .functions import FunctionSearch
from .meetings import MeetingSearch
from .momenta import MomentumSearch
from .sequences import SequenceSearch
from .sigma.at_a_point import GenericSigmaSearch
from .sigma.over_parameters import SigmaSearch
from .sigma.scalar_answers import ScalarAnswers
from .sigma.scalar_form import ScalarFormSearch
from .verdicts import VerdictSearch

_CHARTS: list[type[ChartSearch]] = [SigmaSearch, DarbouxSearch]
_FURTHER: list[type[Search]] = [
    FunctionSearch,
    ScalarFormSearch,
    ScalarAnswers,
    MeetingSearch,
    SequenceSearch,
]


def scan_walk(
    surveyed: Survey, runner: Runner, degrees: Degrees, with_complex: bool, verdicts: bool = False
) -> Walk:
    atlas, family = Atlas(surveyed, Budget(runner), with_complex), surveyed.case.family
    main = next(kind for kind in _CHARTS if kind.applies(family))(atlas, degrees.charts)
    further = [kind(atlas, degrees.charts) for kind in _FURTHER if kind.applies(family)]
    searches = [*_by_momenta(atlas, degrees), main, *further]
    # With the first charts, so that the survivors are met by the first visit.
    return Walk(atlas, searches + [VerdictSearch(atlas, min(main.first, main.degree))] * verdicts)


def generic_walk(
    site: Site,
    runner: Runner,
    degrees: Degrees,
    strategy: str = "auto",
    integrals: bool = True,
    verdicts: bool = False,
) -> Walk:
    """The walk on one set that has its coordinates, with the parameters generic on it."""
    family, is_linear = site.family, not site.instance.derivation.nonlinear_terms
    atlas = Atlas(
        Survey(Case(Locus(site.variety, site.point), family, []), [], is_linear),
        Budget(runner),
        True,
        is_scanned=False,
    )
    atlas.whole.placed = site.placed
    if GenericSigmaSearch.applies(family):
        searches: list[Search] = [GenericSigmaSearch(atlas, degrees.charts, strategy, integrals)]
        searches[:0] = [FunctionSearch(atlas, degrees.charts, False)] * (
            integrals and FunctionSearch.applies(family)
        )
    else:
        searches = [*_by_momenta(atlas, degrees), GenericDarbouxSearch(atlas, degrees.charts)]
        searches += [ScalarAnswers(atlas, degrees.charts)] * ScalarAnswers.applies(family)
    return Walk(atlas, searches + [VerdictSearch(atlas, LAST)] * verdicts, subdivides=False)


def _by_momenta(atlas: Atlas, degrees: Degrees) -> list[Search]:
    applies = MomentumSearch.applies(atlas.whole.family)
    return [MomentumSearch(atlas, degrees.charts, degrees.momenta)] if applies else []


def deeper_degree(family: Family, degree: int) -> int:
    """The bound for a second look at a set that ought to be integrable."""
    return max(degree + 1, SOLVE_DEGREE) if GenericSigmaSearch.applies(family) else degree + 2
