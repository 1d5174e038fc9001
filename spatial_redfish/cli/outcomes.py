"""What a finished run or study prints."""

import xarray as xr

from spatial_redfish.cli.terminal import show_table
from spatial_redfish.studies.summary import Summary, failed_fits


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
    for line in failed_fits(run):
        print(line)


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
