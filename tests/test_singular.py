"""Our solution sets against Singular's, by radical membership in both directions."""

import shutil
import subprocess

import pytest

from paramscan.algebra.decompose import System, decompose
from paramscan.algebra.varieties import project
from paramscan.analysis.request import read_request
from paramscan.symmetry.cofactor import CofactorForm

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
    done = subprocess.run(
        ["Singular", "-q", "--no-warn"], input=script + "quit;", capture_output=True, text=True, timeout=200
    )
    assert done.stdout.split() == ["11"] * len(charts)
