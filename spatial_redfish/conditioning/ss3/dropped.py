"""Notes on what shapes a Stock Synthesis model's future, and is dropped or easily overlooked."""

import numpy as np

from spatial_redfish.conditioning.ss3.original import BENCHMARK
from spatial_redfish.conditioning.ss3.recruitment import REGIME, year_classes
from spatial_redfish.conditioning.ss3.report import Report
from spatial_redfish.conditioning.ss3.translation import Translation
from spatial_redfish.errors import warn

BY_PARAMETER = {
    r"Herm": "Fish change sex in the report. The projection ends with a fixed sex ratio at each age.",
    r"Catch_Mult": "The report scales the recorded catches. Our landings and limits are of the true catch, and the "
    "manager hears of all of it. To change that, set the fleet's catch_reporting.",
    r"Impl_err": "The forecast's implementation error is dropped. To add one, set each fleet's implementation.",
    r"(?!SR_|MoveParm|RecrDist|LnQ|Q_).*_(DEV(add|mult|rwalk|_MR)|ENV)": "Some of the report's biology or selectivity "
    "follows yearly deviations, the environment or density. In the projection it responds to none of them.",
}
"""By the pattern of a parameter's label."""
NOTABLE = 0.01


def add_notes(found: Translation, fleets: dict[str, int]) -> None:
    original, report = found.original, found.report
    if original.last_data_year < original.years[-1]:
        found.note(
            words := f"It is a retrospective run, which saw no survey or composition data after "
            f"{original.last_data_year}. The projection still starts in {original.years[-1] + 1}."
        )
        warn(f"{report.file}: {words[0].lower()}{words[1:]} For advice, import the run with all of the data.")
    for pattern, words in BY_PARAMETER.items():
        if any(pattern != "Catch_Mult" or report.parameters[label] != 1 for label in report.labels(pattern)):
            found.note(words)
    for name in (name for name, number in fleets.items() if number in _bycatch_fleets(report)):
        found.note(
            f"{name} is a bycatch fleet, whose F the report can keep fixed whatever the limit. That is dropped: here "
            f"it gets {found.settings[f'fleets.{name}.share']:.1%} of the limit, and stops when the fishery does."
        )
    if len(original.forecast_years):
        _of_the_forecast(found, fleets)
    else:
        found.note(
            "The report has no forecast, so our projection is not checked against one. It keeps the biology and "
            "selectivity of the last year."
        )


def _of_the_forecast(found: Translation, fleets: dict[str, int]) -> None:
    original, years = found.original, found.original.forecast_years
    found.note(
        f"The projection follows the biology and selectivity of the report's forecast, and keeps those of {years[-1]} "
        "after it. The forecast's own rule, with any caps or fixed catches, gives way to your procedure."
    )
    schedules = {"weight": original.weight, "fecundity": original.fecundity, "natural mortality": original.mortality}
    schedules |= {f"the selectivity of {name}": original.selex("Asel2", fleet) for name, fleet in fleets.items()}
    departures = {name: _departure(values[original.last : BENCHMARK]) for name, values in schedules.items()}
    if changed := [f"{name} by {x:.0%}" for name, x in departures.items() if x > NOTABLE]:
        found.note(
            f"The forecast departs from {years[0] - 1}, at some ages, in {', '.join(changed)}. If that was not meant, "
            "look for time blocks that end with the history."
        )
    for fleet in original.fleets:
        if fleet not in fleets.values() and original.landings(fleet, "FORE").any():
            found.note(
                f"{found.name_of(fleet)} fishes only in the forecast, so it is left out and the others take its catch."
            )
    strengths = year_classes(found)[len(original.years) :]
    if (np.abs(strengths / found.settings.get(f"{REGIME}.multiplier", 1) - 1) > NOTABLE).any():
        span = " to ".join(dict.fromkeys(f"{x:.2f}" for x in (strengths.min(), strengths.max())))
        found.note(
            f"The forecast's year classes are {span} times the curve. That is dropped, and ours are drawn. To fix any, "
            "add them to the recruitment's strengths."
        )


def _departure(values: np.ndarray) -> float:
    """The furthest that they move from those of the first period, as a share of their peak."""
    return float(np.abs(values - values[0]).max() / max(values.max(), 1e-300))


def _bycatch_fleets(report: Report) -> list[int]:
    if errors := report.line("Catch_error(-1_for_bycatch_only)"):  # version 3.24
        return [number for number, error in enumerate(errors, 1) if error.startswith("-")]
    if not report.has_table("DEFINITIONS", "fleet", "fleet_type"):
        return []
    table = report.table("DEFINITIONS", "fleet", "fleet_type")
    return table.loc[table["fleet_type"] == 2, "fleet"].tolist()
