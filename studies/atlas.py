"""The integrable cases of sixteen physical equations and ten systems, and their two side tables."""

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
    "Lorenz": ("x' = sigma*(y - x); y' = r*x - y - x*z; z' = x*y - b*z", "sigma"),
    "Rikitake dynamo": ("x' = -mu*x + y*(z + beta); y' = -mu*y + x*(z - beta); z' = alpha - x*y", ""),
    "three-wave interaction": ("x' = g*x + d*y + z - 2*y^2; y' = g*y - d*x + 2*x*y; z' = -2*z*(x + 1)", ""),
    "Roessler": ("x' = -y - z; y' = x + a*y; z' = b + z*(x - c)", ""),
    "Maxwell-Bloch": ("E' = -k*E + P; P' = -g*P + E*N; N' = -h*N - E*P", ""),
    "Lotka-Volterra": ("x' = x*(a - b*y); y' = y*(d*x - c)", "a,b,c,d"),
    "SIR with births": ("S' = m - b*S*I - m*S; I' = b*S*I - (g + m)*I", "b"),
    "Falkner-Skan": ("y''' + y*y'' + beta*(k - y'^2) = 0", ""),
    "Henon-Heiles": ("H = (p_x^2 + p_y^2 + A*x^2 + B*y^2)/2 + x^2*y - e*y^3/3", ""),
    "coupled quartic oscillators": ("H = (p_x^2 + p_y^2)/2 + x^4 + a*x^2*y^2 + b*y^4", "a"),
}


def run(folder: Path) -> None:
    atlas = paramscan.Collection(
        {name: paramscan.scan(text, nonzero=nonzero) for name, (text, nonzero) in FAMILIES.items()}
    )
    if not atlas.complete:
        raise SystemExit("a scan was cut short; the atlas was not written")
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "integrable.csv").write_text(atlas.to_csv(integrable_only=True), "utf-8")
    for table in ("special", "painleve"):
        (folder / f"{table}.csv").write_text(atlas.to_csv(table=table), "utf-8")


if __name__ == "__main__":
    run(Path(sys.argv[1] if len(sys.argv) > 1 else "out/atlas"))
