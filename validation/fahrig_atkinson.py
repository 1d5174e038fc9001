"""The figures of docs/fahrig-atkinson.md. Table 2 is not part of the project: give the paper, as text, with --paper.

Figures are over the last 30 of 50 years. The paper's conclusion 1 and the captions of its Figures 4 and 5 swap summer
and winter; we follow Table 2. It does not define a large effect, and we take 10%. Beside the collapses, we miss the
catch of a winter fishery in the upper Gulf, which rests on how the paper treats noise on a migration rate of 1.
"""

import argparse
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import matplotlib
import pandas as pd
from fahrig_conclusions import claims
from fahrig_runs import CVS, MEANS, RUN_TYPES, errors, quota_taken, read_table_2, run
from fahrig_sensitivity import rank
from matplotlib.figure import Figure

import spatial_redfish as sr
from spatial_redfish.figures.style import COLOURS, STYLE

TOLERANCE = 0.25
UNDONE: dict[str, dict[str, Any]] = {
    "17% mortality a year": {"stocks.*.natural_mortality": 0.1842},
    "recruits of 10 or 40 in all": {"stocks.*.recruitment.usual": 10, "stocks.*.recruitment.pulse": 40},
    "no loss of recruits in an emptied cell": {"stocks.*.recruitment.local_minimum_after": None},
    "the richest cell emptied first": {"fleets.trawl.allocation": "richest-first"},
    "fishing before all natural deaths": {"stocks.*.mortality_before_fishing": 0},
}
"""The tabulated reading, with one of its choices reversed."""


def show(title: str, headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    print(f"\n## {title}\n")
    for row in (headings, ["---"] * len(headings), *rows):
        print(f"| {' | '.join(row)} |", flush=True)


def compare(readings: dict[str, pd.DataFrame], table: pd.DataFrame, replicates: int) -> None:
    undone = {f"As tabulated, but {name}": run(RUN_TYPES, replicates, overrides=each) for name, each in UNDONE.items()}
    rows = []
    for name, runs in (readings | undone).items():
        means, cvs = errors(runs, table).abs(), errors(runs, table, CVS).abs()
        counts = [f"{(each <= TOLERANCE).sum()} ({(each <= TOLERANCE).mean():.0%})" for each in (means, cvs)]
        rows.append((name, counts[0], f"{means.median():.0%}", counts[1]))
    show("Table 2", ("Reading", "Means within 25%, of 108", "Median error", "CVs within 25%, of 108"), rows)
    for name in ("As tabulated", "As tabulated, but the richest cell emptied first"):
        runs = (readings | undone)[name]
        missed = errors(runs, table).loc[lambda each: each.abs() > TOLERANCE]
        ours, theirs = runs.groupby("run_type"), table.groupby("run_type")
        chance = ((ours.mean() - theirs.mean()) / (ours.std() / 3**0.5)).stack()
        rows = [
            (code, ", ".join(f"{key[1]} {error:+.0%} ({chance[key]:+.1f})" for key, error in group.items()))
            for code, group in missed.groupby("run_type")
        ]
        show(f"Misses. {name}", ("Run type", "Error (in standard errors of three runs)"), rows)


def explain_extinctions(ours: pd.DataFrame, table: pd.DataFrame, replicates: int) -> None:
    def suspect(runs: pd.Series | pd.DataFrame) -> Any:
        return runs.index.get_level_values("run_type").str.match("[23]3")

    rows = []
    for name, taken in (("Table 2", quota_taken(table)), ("Ours", quota_taken(ours))):
        for label, part in (("23xx and 33xx", taken[suspect(taken)]), ("the others", taken[~suspect(taken)])):
            rows.append((f"{name}, {label}", f"{(part > 1.005).sum()} of {len(part)}", f"{part.max():.3f}"))
    show("Catch over quota", ("Runs", "Above 1.005", "Highest"), rows)
    collapsed = (table[CVS[:2]] > 1).all(axis=1) | (table["catch"] == 0)
    codes = sorted(set(table[collapsed].index.get_level_values("run_type")))
    worst = errors(ours, table[~collapsed]).dropna().abs().groupby("run_type").max()
    rows = [
        (code, str(collapsed.loc[code].sum()), f"{worst[code]:.0%}" if code in worst else "none left") for code in codes
    ]
    show("Collapses in Table 2", ("Run type", "Runs of 3", "Our largest error against the others"), rows)
    rows = [
        (f"{rate:.0%}", *(f"{x:.1%}" for x in run(codes, replicates, rate=rate)["extinct"].groupby("run_type").mean()))
        for rate in (0.6, 0.7, 0.75, 0.8, 0.9)
    ]
    show("Our chance of extinction", ("Exploitation rate", *codes), rows)


def conclude(readings: dict[str, pd.DataFrame]) -> None:
    rows = []
    for tested in zip(*map(claims, readings.values()), strict=True):
        cells = ["{:+.1%} ({:+.1%} to {:+.1%}): {}".format(c.effect.mean(), *c.interval, c.verdict) for c in tested]
        rows.append((tested[0].name, tested[0].text, *cells))
    show("Conclusions", ("", "Claim", *readings), rows)


def draw(readings: dict[str, pd.DataFrame], table: pd.DataFrame, path: Path) -> None:
    theirs = table.groupby("run_type").mean()
    with matplotlib.rc_context(STYLE):
        figure = Figure(figsize=(7.2, 3.9), layout="constrained")
        for ax, (name, runs) in zip(figure.subplots(1, 2, sharey=True), readings.items(), strict=True):
            ours, ends = runs.groupby("run_type").mean(), pd.Series([1.0, 300.0])
            ax.fill_between(ends, ends * (1 - TOLERANCE), ends * (1 + TOLERANCE), color="#dddddd", label="Within 25%")
            labels = ("S. mentella", "S. fasciatus", "Catch")
            for column, label, colour, marker in zip(MEANS, labels, COLOURS, "os^", strict=False):
                ax.scatter(theirs[column], ours[column], 14, colour, marker=marker, label=label, alpha=0.8, linewidth=0)
            ax.set(
                xscale="log", yscale="log", xlim=(2, 300), ylim=(2, 300), title=name, xlabel="Table 2 (100,000 fish)"
            )
            for axis in (ax.xaxis, ax.yaxis):
                axis.set_ticks([3, 10, 30, 100, 300], ["3", "10", "30", "100", "300"])
        figure.axes[0].set_ylabel("Ours (100,000 fish)")
        figure.axes[0].legend(loc="upper left")
        figure.savefig(path, dpi=100)


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--paper", type=Path, help="without it, the comparison with Table 2 is left out")
    parser.add_argument("--picture", type=Path, help="a PNG to draw that comparison in")
    parser.add_argument("--replicates", type=int, default=500)
    parser.add_argument("--no-sensitivity", action="store_true", help="leave out the slowest part")
    options = parser.parse_args(arguments)
    if options.replicates < 2:
        parser.error("an interval needs --replicates of 2 or more")
    if options.picture and not (options.paper and options.picture.parent.is_dir()):
        parser.error("--picture needs --paper, and a folder that exists")
    try:
        table = read_table_2(options.paper) if options.paper else None
    except sr.InputError as error:
        parser.error(str(error))
    readings = {
        "As tabulated": run(RUN_TYPES, options.replicates),
        "As written": run(RUN_TYPES, options.replicates, as_written=True),
    }
    if table is not None:
        compare(readings, table, options.replicates)
        explain_extinctions(readings["As tabulated"], table, options.replicates)
        if options.picture:
            draw(readings, table, options.picture)
    conclude(readings)
    if not options.no_sensitivity:
        ranked = rank([code for code in RUN_TYPES if code[2] == "1"], min(options.replicates, 200))
        rows = [
            (str(name), f"{overall:.3f} ({error:.3f})", *(f"{x:.2f}" for x in rest))
            for name, overall, error, *rest in ranked.itertuples()
        ]
        show("Sensitivity", ("Input", "Overall (SE)", "S. mentella", "S. fasciatus", "Catch", "CV of catch"), rows)


if __name__ == "__main__":
    main()
