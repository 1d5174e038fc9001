"""What a study found, in plain words."""

from spatial_redfish.management.metrics import BIOMASS
from spatial_redfish.results.cautions import failed_fits, untaken_landings
from spatial_redfish.results.scoring import ALL_STOCKS
from spatial_redfish.results.standings import Standing, Summary
from spatial_redfish.results.study_question import answer


def verdict(summary: Summary) -> list[str]:
    """The main finding, and then those that support it."""
    if summary.all_failed:
        return ["Every procedure stopped with an error, so nothing was scored."]
    if not summary.has_objectives:
        return ["This study has no pass marks: it compares abundance and catch.", *_extremes(summary)]
    objective = (
        "stock objective" if all(metric.by_stock for metric in summary.objectives(summary.judged)) else "objective"
    )
    standings, core = summary.standings(summary.judged), summary.judged
    scope = f"under {_listed(core)}" if len(core) <= 3 else f"under all {len(core)} core models"
    fishing = [each for each in standings if each.mean_catch > 0]
    safe = sorted((each for each in fishing if each.outcome == "passes"), key=lambda each: -each.goal)
    if len(standings) == 1 and not standings[0].failed:
        (only,) = standings
        result = "meets every" if only.outcome == "passes" else "does not meet every"
        catch = f"{_amount(only.mean_catch)} {summary.unit} a year"
        lines = [f"{only.procedure} {result} {objective} {scope}, with a mean catch of {catch}."]
    elif safe:
        lines = [
            f"{safe[0].procedure} {_wins(summary, safe[0])}, of the procedures that meet every {objective} {scope}."
        ]
        if safe[1:]:
            also = "Also safe, with less catch" if summary.goal.unit == BIOMASS else "Also safe"
            lines.append(f"{also}: {_listed([each.procedure for each in safe[1:]])}.")
    else:
        lines = [f"No procedure that fishes meets every {objective} {scope}."]
    unsafe = [each for each in standings if each.outcome == "fails"]
    nearest = sorted(unsafe, key=lambda each: each.shortfall)
    answers = answer(summary.study, core, *([each.procedure for each in group] for group in (safe, nearest)))
    lines[1:1] = answers
    lines += _best_case(summary, safe[0] if safe else None)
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
    lines += failed_fits(summary.study) + untaken_landings(summary.study)
    if broken := [each.procedure for each in standings if each.failed]:
        lines.append(f"Stopped with an error and not scored: {_listed(broken)}.")
    return lines


def _amount(value: float) -> str:
    return f"{value:,.0f}" if value >= 10 else f"{value:.2g}"


def _wins(summary: Summary, best: Standing) -> str:
    goal = summary.goal
    if goal.name == "mean_catch":
        return f"gives the most catch, {_amount(best.goal)} {summary.unit} a year"
    return f'does best on "{goal.label}", with {goal.text(best.goal)} {summary.unit_of(goal)}'.strip()


def _best_case(summary: Summary, best: Standing | None) -> list[str]:
    if summary.best_cases is None:
        return []
    by_model = summary.best_cases.groupby("model", sort=False)["best_case"].first()
    by_model, goal, lines = by_model[by_model.index.isin(summary.judged)], summary.goal, []
    if len(found := by_model.dropna()):
        span = " to ".join(dict.fromkeys(map(goal.text, (found.min(), found.max()))))
        amount = f"{span} {summary.unit_of(goal)}".strip() + ", depending on the model" * (" to " in span)
        share = f" At worst, {best.procedure} gets {best.of_best_case:.0%} of that." if best else ""
        lines.append(
            f'Under the same objectives, a manager who knew the truth could have got {amount} ("{goal.label}").{share}'
        )
    if hopeless := by_model.index[by_model.isna()].tolist():
        lines.append(
            f"Even a manager who knew the truth was not found to meet every objective under {_listed(hopeless)}."
        )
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
    metric, failing = summary.definitions[worst["metric"]], set(standing.misses["model"])
    failed, passed = ([model for model in summary.judged if (model in failing) == side] for side in (True, False))
    where = _listed(failed) if len(failed) <= 4 else f"{len(failed)} of the {len(summary.judged)} models"
    value = f"{metric.text(worst['value'])} {summary.unit_of(metric)}".strip()
    stock = "" if worst["stock"] == ALL_STOCKS else f" for {summary.labels[worst['stock']]}"
    contrast = f" but passes under {_listed(passed)}" if 0 < len(passed) <= 3 else ""
    return (
        f"{standing.procedure} fails under {where}{contrast}. Its worst miss: "
        f"{metric.label[0].lower()}{metric.label[1:]}, {value}{stock}, where {metric.mark_text} is needed."
    )


def _listed(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
