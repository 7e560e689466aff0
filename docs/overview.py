"""Draws the README's picture."""

from pathlib import Path

from matplotlib.figure import Figure

import combopt as co

figure = Figure(figsize=(16, 5.6), layout="constrained")
*planes, hexagon = figure.subplots(1, 3)
for ax, engine in zip(planes, ("barrier", "ellipsoid"), strict=True):
    run = co.minimize_convex(co.datasets.kinked_bowl(), [(-1, 1)] * 2, engine=engine, trace=True)
    co.explain.plot_cutting_planes(run, 3, ax=ax)
walk = co.minimize_submodular(co.datasets.three_friends(), method="wolfe", trace=True)
co.explain.plot_wolfe(walk, ax=hexagon)

if __name__ == "__main__":
    figure.savefig(Path(__file__).with_suffix(".png"), dpi=90)
