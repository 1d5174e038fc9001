"""What went wrong in a run or a study without stopping it."""

import numpy as np
import xarray as xr

from spatial_redfish.results.stored_metrics import metrics_of
from spatial_redfish.results.words import Words

ENGLISH = Words()
MANY_FUTURES = 30
NOTICEABLE = 0.01
"""Of a year's landings."""


def untaken_landings(results: xr.Dataset, say: Words = ENGLISH) -> list[str]:
    """A line for each model whose stock could not yield the landings of its history."""
    if results.attrs["kind"] == "run":
        histories = {results.attrs["model"]: (results, "annual_catch", results.attrs["first_projection_year"])}
    else:
        working = (~results["failed"]).argmax("procedure").values
        own = (results.isel(model=n, procedure=procedure) for n, procedure in enumerate(working))
        histories = {each["model"].item(): (each, "catch", int(each["first_projection_year"])) for each in own}
    lines = []
    for model, (data, catch, start) in histories.items():
        past = data.sel(year=slice(None, start - 1))
        missed = past["shortfall"].mean("replicate").values
        if not len(short := np.flatnonzero(missed > 0)):
            continue
        read = slice(short[0], short[-1] + 1)
        noticed = missed[read] > NOTICEABLE * (missed[read] + _landed(past[catch].isel(year=read)))
        if len(years := past["year"].values[read][noticed]):
            span = say("{n} years from {first} to {last}", n=len(years), first=years[0], last=years[-1])
            lines.append(
                say(
                    "{model}: the landings of the history cannot be taken in {when}: {missed} of {all} {unit} are "
                    "missed. Check their unit, the size of the stock, and any closures.",
                    model=model,
                    when=years[0] if len(years) == 1 else span,
                    missed=say.number(f"{np.nansum(missed):,.4g}"),
                    all=say.number(f"{np.nansum(missed + _landed(past[catch])):,.0f}"),
                    unit=past[catch].attrs["units"],
                )
            )
    return lines


def _landed(catch: xr.DataArray) -> np.ndarray:
    return catch.sum("stock").mean("replicate").values


def failed_fits(results: xr.Dataset, say: Words = ENGLISH) -> list[str]:
    """A line for each procedure of a run or a study that had to fall back on a failed assessment."""
    counts = results[["fits", "failed_fits"]]
    if "procedure" not in counts.dims:
        counts = counts.expand_dims(procedure=[results.attrs["procedure"]])
    totals = counts.sum([axis for axis in counts.dims if axis != "procedure"]).to_dataframe()
    return [
        say(
            "{name}: {failed} of {all} assessments failed ({share}), and it used its fallback.",
            name=name,
            failed=say.number(f"{failed:,.0f}"),
            all=say.number(f"{fits:,.0f}"),
            share=say.percent(failed / fits, ".1%"),
        )
        for name, fits, failed in totals[["fits", "failed_fits"]].itertuples()
        if failed
    ]


def swamped_metrics(study: xr.Dataset) -> list[str]:
    """A line for each metric whose mean over many futures is mostly that of one."""
    metrics, found = metrics_of(study), {}
    for model in study["model"].values if study.sizes["replicate"] >= MANY_FUTURES else ():
        scores = np.abs(study["score"].sel(model=model).transpose("criterion", "procedure", "replicate").values)
        largest = scores.max(axis=-1)
        for k, n in np.argwhere(largest > np.maximum(scores.sum(axis=-1) / 2, 1)):
            metric = metrics[name := study["metric"].values[k]]
            if metric.quantile is None and metric.unit != "years":
                found[name] = (
                    f"{name}: one future makes up most of its mean, for {study['procedure'].values[n]} under {model}. "
                    "Score its median, with quantile = 0.5."
                )
    return list(found.values())


def failures(study: xr.Dataset) -> list[str]:
    """One line for each procedure that failed, naming the first model under which it did."""
    lines = []
    for n, procedure in enumerate(study["procedure"].values):
        for model in np.flatnonzero(study["failed"].values[:, n])[:1]:
            lines.append(f"{procedure} under {study['model'].values[model]}: {study['error'].values[model, n]}")
    return lines
