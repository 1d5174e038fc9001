"""The findings behind a study's verdict, in sentences."""

from collections.abc import Callable, Iterable

from spatial_redfish.results.cautions import failed_fits, untaken_landings
from spatial_redfish.results.scoring import ALL_STOCKS
from spatial_redfish.results.standings import Standing, Summary
from spatial_redfish.results.study_question import answer
from spatial_redfish.results.words import uncapitalised


def findings(summary: Summary) -> list[str]:
    if summary.all_failed or not summary.has_objectives:
        return []
    say, (safe, unsafe) = summary.say, summary.ranked()
    standings = summary.standings(summary.judged)
    lines = [say("Also safe: {names}.", names=_procedures(summary, safe[1:]))] if safe[1:] else []
    lines += answer(summary, *([each.procedure for each in group] for group in (safe, unsafe)))
    lines += _best_case(summary, safe[0] if safe else None)
    lines += [_why(summary, each) for each in reversed(unsafe)]
    if close := [each for each in standings if each.close_call]:
        names = _procedures(summary, close)
        lines.append(say("Within simulation error of a pass mark, so more futures could change it: {x}.", x=names))
    return lines + failed_fits(summary.study, say) + untaken_landings(summary.study, say)


def _best_case(summary: Summary, best: Standing | None) -> list[str]:
    if summary.best_cases is None:
        return []
    by_model, say = summary.best_cases.groupby("model", sort=False)["best_case"].first(), summary.say
    by_model, goal, lines = by_model[by_model.index.isin(summary.judged)], summary.goal, []
    if len(found := by_model.dropna()):
        low, high = (summary.value(goal, each) for each in (found.min(), found.max()))
        amount = low if low == high else say("{low} to {high}, depending on the model", low=low, high=high)
        lines.append(
            say(
                "Under the same objectives, a manager who knew the truth could have got {x} ({goal}).",
                x=amount,
                goal=uncapitalised(say.label(goal.label)),
            )
        )
        if best:
            share = say.percent(best.of_best_case)
            lines[-1] += " " + say("At worst, {name} gets {x} of that.", name=_procedures(summary, [best]), x=share)
    if hopeless := by_model.index[by_model.isna()].tolist():
        names = _models(summary, hopeless)
        lines.append(say("Even a manager who knew the truth was not found to meet every objective under {x}.", x=names))
    return lines


def extremes(summary: Summary, cut: Callable[[str], str]) -> list[str]:
    """Where the catch, and each stock, is largest and smallest. `cut` shortens a label."""
    means = summary.metrics[summary.metrics["metric"].isin(["mean_abundance", "mean_catch_last_30"])]
    several, say, lines = means["procedure"].nunique() > 1, summary.say, []
    for stock, rows in means.dropna(subset="value").groupby("stock", sort=False):
        if len(rows) > 1:
            low, high = (
                f"{say.amount(row['value'])} ({cut(summary.model_labels[row['model']])}"
                f"{(', ' + cut(summary.procedure_labels[row['procedure']])) * several})"
                for _, row in rows.sort_values("value", kind="stable").iloc[[0, -1]].iterrows()
            )
            values = {"name": cut(summary.labels.get(str(stock), say("The catch"))), "unit": summary.unit}
            lines.append(say("{name} ranges from {low} to {high}, in units of {unit}.", low=low, high=high, **values))
    return lines


def _why(summary: Summary, standing: Standing) -> str:
    worst, say = standing.misses.iloc[0], summary.say
    metric, failing = summary.definitions[worst["metric"]], set(standing.misses["model"])
    failed = [model for model in summary.judged if model in failing]
    many = say("{n} of the {all} models", n=len(failed), all=len(summary.judged))
    value = summary.value(metric, worst["value"])
    if worst["stock"] != ALL_STOCKS:
        value = say("{x} for {stock}", x=value, stock=summary.labels[worst["stock"]])
    return say(
        "{name} fails under {models}. Its worst miss is on {metric}: {x} (needed: {mark}).",
        name=_procedures(summary, [standing]),
        models=_models(summary, failed) if len(failed) <= 3 else many,
        metric=say.quoted(say.label(metric.label)),
        x=value,
        mark=summary.mark(metric),
    )


def _procedures(summary: Summary, standings: Iterable[Standing]) -> str:
    return summary.say.listed([summary.procedure_labels[each.procedure] for each in standings])


def _models(summary: Summary, names: Iterable[str]) -> str:
    return summary.say.listed([summary.model_labels[each] for each in names])
