"""Draws the picture of each worked case of docs/examples.md: what each plant costs in a year."""

from pathlib import Path

from matplotlib.figure import Figure

import ldfmu

ROOT = Path(__file__).parents[1]
PARTS = {"Energy, demand and water": "#1f6fb2", "Repayment and maintenance": "#b9c4cc"}


def picture(summary):
    plants = {"desiccant": summary | {"title": "Liquid desiccant"}} | summary["baselines"]
    ranked = [plants[name] for name in summary["ranking"]]
    titles, running, annual = (
        [each[key] for each in ranked] for key in ("title", "running_cost", "annual_cost")
    )
    figure = Figure(figsize=(7.5, 1.2 + 0.4 * len(ranked)), layout="constrained")
    axes = figure.subplots()
    (first, dark), (second, pale) = PARTS.items()
    whole = axes.barh(titles, annual, color=pale, label=second)
    axes.barh(titles, running, color=dark, label=first)
    axes.bar_label(whole, [f"{round(cost, -2):,.0f}" for cost in annual], padding=3)
    axes.set(xlabel=f"{summary['currency']} a year", xlim=(0, 1.12 * max(annual)))
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.invert_yaxis()
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside upper right", ncols=2, frameon=False, reverse=True)
    return figure


if __name__ == "__main__":
    for case in sorted((ROOT / "examples").glob("*.toml")):
        target = ROOT / "docs" / "gallery" / f"{case.stem}.png"
        target.parent.mkdir(exist_ok=True)
        picture(ldfmu.run(case, via="direct").summary).savefig(target, metadata={"Software": None})
