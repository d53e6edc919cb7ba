"""The integrable cases of sixteen physical families, in one table."""

import sys
from pathlib import Path

import paramscan

# Each name, with its equation and the parameters that must not vanish.
FAMILIES = {
    "Helmholtz": ("x'' + a*x' + b*x + c*x^2 = 0", "c"),
    "Duffing": ("x'' + a*x' + b*x + c*x^3 = 0", "c"),
    "Duffing-Helmholtz": ("x'' + a*x' + b*x + c*x^2 + d*x^3 = 0", "d"),
    "cubic-quintic Duffing": ("x'' + a*x' + b*x + c*x^3 + d*x^5 = 0", "d"),
    "Duffing-van der Pol": ("x'' + (a + b*x^2)*x' + c*x + d*x^3 = 0", "b"),
    "forced Duffing-van der Pol": ("x'' + (a + b*x^2)*x' + c*x + d*x^3 = f*cos(w*t)", "b,f,w"),
    "Helmholtz, exponential forcing": ("x'' + a*x' + b*x + c*x^2 = f*exp(k*t)", "c,f,k"),
    "Fisher-KPP wave": ("u'' + c*u' + r*u*(1 - u) = 0", "r"),
    "modified Emden": ("x'' + a*x*x' + b*x^3 + c*x = 0", "a"),
    "Lane-Emden, index 5": ("y'' + (d - 1)*y'/x + k*y^5 = 0", "k"),
    "isothermal sphere": ("u'' + (d - 1)*u'/x + k*exp(u) = 0", "k"),
    "damped Ermakov-Pinney": ("x'' + a*x' + b*x = k/x^3", "k"),
    "damped Toda": ("u'' + a*u' + b + c*exp(u) = 0", "c"),
    "Josephson junction": ("q'' + b*q' + k*sin(q) = g", "k"),
    "Painleve III": ("y'' = y'^2/y - y'/x + (a*y^2 + b)/x + c*y^3 + d/y", ""),
    "Rayleigh-Plesset": ("R*R'' + 3/2*R'^2 + 4*n*R'/R + 2*s/R + p = 0", ""),
}


def run(folder: Path) -> None:
    atlas = paramscan.Collection(
        {name: paramscan.scan(text, nonzero=nonzero) for name, (text, nonzero) in FAMILIES.items()}
    )
    if not atlas.complete:
        raise SystemExit("a scan was cut short; the atlas was not written")
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "integrable.csv").write_text(atlas.to_csv(integrable_only=True), "utf-8")


if __name__ == "__main__":
    run(Path(sys.argv[1] if len(sys.argv) > 1 else "out/atlas"))
