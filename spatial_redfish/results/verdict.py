"""What a study found, in plain words."""

import xarray as xr

from spatial_redfish.management.metrics import BY_NAME
from spatial_redfish.results.standings import Standing, Summary
from spatial_redfish.results.study_question import answer


def verdict(summary: Summary) -> list[str]:
    """The main finding, and then those that support it."""
    if summary.all_failed:
        return ["Every procedure stopped with an error, so nothing was scored."]
    if not summary.has_objectives:
        return ["This study has no pass marks: it compares abundance and catch.", *_extremes(summary)]
    standings, core = summary.standings(summary.judged), summary.judged
    scope = f"under {_listed(core)}" if len(core) <= 3 else f"under all {len(core)} core models"
    fishing = [each for each in standings if each.mean_catch > 0]
    safe = sorted((each for each in fishing if each.outcome == "passes"), key=lambda each: -each.mean_catch)
    if len(standings) == 1 and not standings[0].failed:
        (only,) = standings
        result = "meets every" if only.outcome == "passes" else "does not meet every"
        catch = f"{only.mean_catch:.0f} {summary.unit} a year"
        lines = [f"{only.procedure} {result} stock objective {scope}, with a mean catch of {catch}."]
    elif safe:
        lines = [
            f"{safe[0].procedure} gives the most catch, {safe[0].mean_catch:.0f} {summary.unit} a year, "
            f"of the procedures that meet every stock objective {scope}."
        ]
        if safe[1:]:
            lines.append(f"Also safe, with less catch: {_listed([each.procedure for each in safe[1:]])}.")
    else:
        lines = [f"No procedure that fishes meets every stock objective {scope}."]
    unsafe = [each for each in standings if each.outcome == "fails"]
    nearest = sorted(unsafe, key=lambda each: each.shortfall)
    answers = answer(summary.study, core, *([each.procedure for each in group] for group in (safe, nearest)))
    lines[1:1] = answers
    explained = 1 if answers else 4
    lines += [_why(summary, each) for each in unsafe[:explained]]
    if unsafe[explained:]:
        lines.append(f"Also missing an objective: {_listed([each.procedure for each in unsafe[explained:]])}.")
    if close := [each.procedure for each in standings if each.close_call]:
        lines.append(f"Within simulation error of a pass mark, so more replicates could change it: {_listed(close)}.")
    if safe and (others := [model for model in summary.scored if model not in core]):
        best = next(each for each in summary.standings(others) if each.procedure == safe[0].procedure)
        if missed := [model for model in others if model in set(best.misses["model"])]:
            where = _listed(missed) if len(missed) <= 4 else f"{len(missed)} of the {len(others)} others"
            lines.append(f"Outside the core models, {best.procedure} misses an objective under {where}.")
    lines += failed_fits(summary.study)
    if broken := [each.procedure for each in standings if each.failed]:
        lines.append(f"Stopped with an error and not scored: {_listed(broken)}.")
    return lines


def _extremes(summary: Summary) -> list[str]:
    """Where the catch, and each stock, is largest and smallest."""
    means = summary.metrics[summary.metrics["metric"].isin(["mean_abundance", "mean_catch_last_30"])]
    several, lines = means["procedure"].nunique() > 1, []
    for stock, rows in means.dropna(subset="value").groupby("stock", sort=False):
        if len(rows) > 1:
            low, high = (
                f"{row.value:.0f} ({row.model}{f', {row.procedure}' * several})"
                for row in rows.sort_values("value", kind="stable").iloc[[0, -1]].itertuples()
            )
            name = summary.labels.get(str(stock), "The catch")
            lines.append(f"{name} ranges from {low} to {high}, in units of {summary.unit}.")
    return lines


def _why(summary: Summary, standing: Standing) -> str:
    worst = standing.misses.iloc[0]
    metric, failing = BY_NAME[worst["metric"]], set(standing.misses["model"])
    failed, passed = ([model for model in summary.judged if (model in failing) == side] for side in (True, False))
    where = _listed(failed) if len(failed) <= 4 else f"{len(failed)} of the {len(summary.judged)} models"
    contrast = f" but passes under {_listed(passed)}" if 0 < len(passed) <= 3 else ""
    return (
        f"{standing.procedure} fails under {where}{contrast}. Its worst miss: "
        f"{metric.label[0].lower()}{metric.label[1:]}, {percent(worst['value'], metric.objective)} "
        f"for {summary.labels[worst['stock']]}, where {metric.objective:.0%} is needed."
    )


def percent(value: float, mark: float | None = None, digits: int = 0) -> str:
    """With as many more digits as it takes for a miss not to be rounded up to its pass mark."""
    while mark is not None and value < mark and round(value, digits + 2) >= mark and digits < 6:
        digits += 1
    return f"{value:.{digits}%}"


def _listed(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def failed_fits(results: xr.Dataset) -> list[str]:
    """A line for each procedure of a run or a study that had to fall back on a failed assessment."""
    counts = results[["fits", "failed_fits"]]
    if "procedure" not in counts.dims:
        counts = counts.expand_dims(procedure=[results.attrs["procedure"]])
    totals = counts.sum([axis for axis in counts.dims if axis != "procedure"]).to_dataframe()
    return [
        f"{name}: {failed:,.0f} of {fits:,.0f} assessments failed ({failed / fits:.1%}), and it used its fallback."
        for name, fits, failed in totals[["fits", "failed_fits"]].itertuples()
        if failed
    ]
