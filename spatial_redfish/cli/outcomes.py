"""What a finished run or study prints."""

import numpy as np
import xarray as xr

from spatial_redfish.cli.terminal import show_table
from spatial_redfish.studies.summary import Summary


def show_run(run: xr.Dataset) -> None:

    future = run.sel(year=slice(run.attrs["first_projection_year"], None))
    first, last = future["year"].values[[0, -1]]
    ssb, catch = future["ssb"].median("replicate"), future["annual_catch"].mean(["replicate", "year"])
    unit = run["ssb"].attrs["units"]
    show_table(
        f"{run.attrs['model']} under {run.attrs['procedure']}, {run.attrs['replicates']} replicates ({unit})",
        ("Stock", f"Median SSB {first}", f"Median SSB {last}", "Mean catch a year"),
        [
            (str(name), *(f"{float(x):.1f}" for x in (ssb[0, n], ssb[-1, n], catch[n])))
            for n, name in enumerate(run["stock"].values)
        ],
    )
    _show_failed_fits(run, str(run.attrs["procedure"]))


def _show_failed_fits(results: xr.Dataset, name: str) -> None:
    if failed := int(results["failed_fits"].sum()):
        fits = int(results["fits"].sum())
        print(f"{name}: {failed:,} of {fits:,} assessments failed ({failed / fits:.1%}), and it used its fallback.")


def show_study(study: xr.Dataset) -> None:

    summary = Summary(study)
    for title, models in summary.groups():
        rows = []
        for each in summary.standings(models):
            lowest = [each.lowest(name) for name in ("above_lrp_after_10", "above_usr_after_10", "below_u_msy")]
            cells = [f"{each.mean_catch:.1f}", *(f"{x:.0%}" for x in (each.catch_variation, *lowest))]
            rows.append((each.procedure, each.outcome, *(["-"] * len(cells) if each.failed else cells)))
        columns = (
            "Procedure",
            "Objectives",
            f"Catch, {summary.unit}",
            "Variation",
            "> LRP",
            "> USR",
            "< U_MSY",
        )
        show_table(title, columns, rows, text_columns=2)
    if summary.groups():
        print("Shares are of years, for the stock that does worst.\n")
    headings, abundances = summary.abundance_table()
    if abundances:
        show_table(f"Mean (and CV) over the last 30 years, in units of {summary.unit}", headings, abundances)
    print(*summary.verdict(), sep="\n")
    for model, procedure in np.argwhere(study["failed_fits"].sum("replicate").values):
        pair = study.isel(model=model, procedure=procedure)
        _show_failed_fits(pair, f"{pair['procedure'].item()} under {pair['model'].item()}")
