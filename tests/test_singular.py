"""Our solution sets against Singular's, by radical membership in both directions."""

import random
import shutil
import subprocess

import pytest

from paramscan.algebra.ideals.decompose import System, decompose
from paramscan.algebra.ideals.groebner import eliminate
from paramscan.algebra.ideals.varieties import components, project
from paramscan.algebra.rings.polynomials import ring_of
from paramscan.ansatz.cofactor import CofactorForm
from paramscan.reading.request import read_request

pytestmark = pytest.mark.skipif(shutil.which("Singular") is None, reason="Singular is not installed")

FAMILIES = [
    "y'' = a*y' + b*y - c*y^2",
    "x'' + a*x' + b*x + c*x^3 = 0",
    "x'' + (a + b*x^2)*x' + c*x + d*x^3 = 0",
    "x'' + a*x' + b*x + c*x^2 + d*x^3 = 0",
    "u'' + c*u' + r*u*(1 - u) = 0",
    "x'' + a*x*x' + b*x^3 + c*x = 0",
    "y'' + (d - 1)*y'/x + k*y^5 = 0",
    "x'' + a*x' + b*x = k/x^3",
    "y'' = y'^2/y - a*y' - b*y - c*y^2",
    "y*y'' + y'^2 + x*y' + b*y = 0",
    "x'' + a*x' + b*x + c*x^2 = f*exp(k*t)",
    "x'' - m*(1 - x^2)*x' + k*x = 0",
]
# f is in the radical of J exactly when 1 is in J + (1 - t·f).
PROCEDURE = """
proc inradical(ideal fs, ideal J) {
  for (int j = 1; j <= ncols(fs); j++) { if (reduce(1, std(J + (1 - t*fs[j]))) != 0) { return(0); } }
  return(1);
}
"""


@pytest.mark.parametrize("equation", FAMILIES)
def test_solution_sets_equal_singulars(equation):
    family = read_request(equation, (), (), None, None, None).family
    form = CofactorForm(family.search_flow)
    charts = [*form.charts("sigma", 0), *form.charts("sigma", 1)]
    script = 'LIB "primdec.lib";' + PROCEDURE
    for number, chart in enumerate(charts):
        equations, names = form.equations(chart)[0], [*chart.unknowns, *family.names]
        points = decompose(System(equations, chart.unknowns, family.names))
        ours = [",".join(map(str, project(point, names).ideal)) or "0" for point in points]
        script += f"ring r{number} = 0, ({','.join(names)}, t), dp;"
        script += f"ideal given = {','.join(map(str, equations)) or 0};"
        script += "ideal ours = 1; ideal theirs = 1; list pieces = minAssGTZ(given);"
        script += "".join(f"ours = intersect(ours, ideal({ideal}));" for ideal in ours)
        script += f"for (int i{number} = 1; i{number} <= size(pieces); i{number}++)"
        script += f"{{ theirs = intersect(theirs, pieces[i{number}]); }}"
        script += "print(string(inradical(ours, theirs)) + string(inradical(theirs, ours))); kill pieces;\n"
    assert singular(script) == ["11"] * len(charts)


def singular(script):
    done = subprocess.run(
        ["Singular", "-q", "--no-warn"], input=script + "quit;", capture_output=True, text=True, timeout=200
    )
    return done.stdout.split()


def random_system(seed, count):
    rng = random.Random(seed)
    a, b, c, d = ring_of("abcd").gens()
    monomials = [a**0, a, b, c, d, a * b, b * c, a * d, c * d, a**2, c**2, a * b * c]
    return [sum(rng.choice([-2, -1, 1, 3]) * m for m in rng.sample(monomials, 3)) for _ in range(count)]


def listed(polys):
    return ",".join(map(str, polys)) or "0"


@pytest.mark.parametrize("dropped", ["", "a", "ab"])
def test_reduced_bases_equal_singulars(dropped):
    kept, script = (
        [name for name in "abcd" if name not in dropped],
        "ring r = 0, (a,b,c,d), dp; option(redSB);",
    )
    script += "ideal ours; ideal theirs;"
    for seed in range(25):
        polys = random_system(seed, 3)
        given = f"ideal({listed(polys)})"
        given = f"eliminate({given}, {'*'.join(dropped)})" if dropped else given
        script += f"theirs = simplify(std({given}), 1);"
        script += f"ours = simplify(ideal({listed(eliminate(polys, dropped, kept))}), 1);"
        script += "print(size(ours) == size(theirs) && size(simplify(ours + theirs, 6)) == size(theirs));"
    assert singular(script) == ["1"] * 25


def test_components_are_singulars_minimal_primes():
    script = 'LIB "primdec.lib"; ring r = 0, (a,b,c,d), dp; list pieces; ideal ours; int j; int matches;'
    expected = []
    for seed in range(25):
        first, second, third = random_system(seed, 3)
        polys = [first * second, third]
        found = components(System(polys, parameters="abcd"), "abcd")
        script += f"pieces = minAssGTZ(ideal({listed(polys)})); print(size(pieces));"
        expected.append(str(len(found)))
        for variety in found:
            script += f"ours = std(ideal({listed(variety.ideal)})); matches = 0;"
            script += "for (j = 1; j <= size(pieces); j++) { matches = matches + "
            script += (
                "(size(reduce(pieces[j], ours)) + size(reduce(ours, std(pieces[j]))) == 0); } print(matches);"
            )
            expected.append("1")
    assert singular(script) == expected
