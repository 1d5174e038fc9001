"""Next year's catch limit from a user's indices, and the exceptional-circumstances checks."""

import math
import numbers
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np

from spatial_redfish.advice import exceptional, index_record
from spatial_redfish.advice.exceptional import Check
from spatial_redfish.checks import whole_number
from spatial_redfish.errors import InputError
from spatial_redfish.management import indices
from spatial_redfish.management.decision import checked
from spatial_redfish.management.observations import Observations
from spatial_redfish.management.procedures import Composed, Working
from spatial_redfish.scenario.study import load_study
from spatial_redfish.simulation.model import Model
from spatial_redfish.simulation.world import World
from spatial_redfish.studies import named_procedures
from spatial_redfish.tables.columns import YEAR
from spatial_redfish.tables.series import Series, read_indices
from spatial_redfish.tables.sources import TableLike
from spatial_redfish.tables.survey_indices import Key, identify

STUDY, REPLICATES, SEED = "published", 200, 1
"""The projected interval of J pools this many replicates of each of the study's core models."""


def advise(
    index: TableLike,
    *,
    procedure: named_procedures.ProcedureLike = "mp45",
    year: int | None = None,
    last_limit: float | None = None,
    projection: bool = True,
) -> dict[str, Any]:
    """The catch limit that a composed procedure sets from real indices.

    Args:
        index: a file or a DataFrame, with the year and one column for each species, or in long form.
        procedure: a built-in name or a TOML path.
        year: the year of the limit; by default the one after the table's last.
        last_limit: the limit of the year before, kt, for a procedure that limits change.
        projection: simulate the core models, to compare J with the interval that they project.

    Returns:
        `year`, `procedure`, `catch_limit_kt`, `limit_by_species_kt`, `index_ratio`, `working`,
        `exceptional_circumstances` and `notes`, as plain values.
    """
    named = named_procedures.load_procedure(procedure)
    if not isinstance(rule := named.rule, Composed):
        raise InputError(f"procedure {named.name}: a function has no working to show. Give a name or a TOML path.")
    if assessment := rule.settings.assessment:
        reading = "Read its safe_catch" if rule.settings.rule == "risk" else "Multiply its last biomass by harvest_rate"
        raise InputError(
            f"procedure {named.name}: it fits a model, which needs more than indices. Run spatial-redfish fit "
            f"{assessment.model} on your files, with the procedure's assessment.options. {reading}."
        )
    if last_limit is not None and not (isinstance(last_limit, numbers.Real) and 0 <= last_limit < math.inf):
        raise InputError(f"last limit: {last_limit!r} will not do. Give a number of kt, from 0 up.")
    table = read_indices(index)
    year = table.last_year + 1 if year is None else whole_number("year", year, int(YEAR.least))
    if year > YEAR.most + 1:
        raise InputError(f"year: {year} is too far ahead. Give a year soon after {table.last_year}.")
    notes = list(table.notes)
    found = identify(table, rule.settings.surveys, notes)
    seen = index_record.observe(table.file, found, rule.settings, year, last_limit, notes)
    working: Working = []
    try:
        decision = checked(rule.decide(seen, working), seen)
    except InputError as error:
        raise InputError(f"{table.file}: procedure {named.name} sets no limit for {year}: {error}") from error
    ratio = _ratio(rule, seen, working, notes)
    if decision.small_fish:
        share, length = decision.small_fish.share, decision.small_fish.length
        notes.append(f"The fishery stays shut if over {share:.0%} of its catch would be below {length:g} cm.")
    checks = [*_ratio_checks(rule, ratio, year, projection), *_survey_checks(found, seen), *exceptional.JUDGEMENTS]
    by_species = decision.by_species and {name: np.asarray(kt).item() for name, kt in decision.by_species.items()}
    return {
        "year": year,
        "procedure": named.name,
        "catch_limit_kt": decision.total.item(),
        "limit_by_species_kt": by_species,
        "index_ratio": ratio,
        "working": [{"step": step, "value": _plain(value, seen)} for step, value in working],
        "exceptional_circumstances": [asdict(check) for check in checks],
        "notes": notes,
    }


def projected_ratios(rule: Composed, year: int) -> dict[str, np.ndarray]:
    """By species, the J behind the limit of `year` in every replicate of the core models."""
    study = load_study(STUDY)
    pooled: dict[str, list[np.ndarray]] = {}
    for name in study.settings.core or study.settings.models:
        scenario = study.scenario(name)
        if year > scenario.time.last_year:
            raise InputError(f"their projections end in {scenario.time.last_year}.")
        model = Model(World(scenario, SEED, range(REPLICATES)), rule, detail="annual")
        model.run_until(year)
        seen = model.manager.seen
        for species, ratio in zip(seen.species, rule.index_ratio(seen, []).T, strict=True):
            pooled.setdefault(species, []).append(ratio)
    return {species: np.concatenate(ratios) for species, ratios in pooled.items()}


def _plain(value: np.ndarray, seen: Observations) -> Any:
    return dict(zip(seen.species, value[0].tolist(), strict=True)) if value.ndim == 2 else float(value[0])


def _ratio(rule: Composed, seen: Observations, working: Working, notes: list[str]) -> dict[str, float] | None:
    """J by species. Its steps are put before the working of a fixed year, which lacks them."""
    settings = rule.settings
    if settings.rule != "index":
        return None
    steps: Working = []
    try:
        ratio = rule.index_ratio(seen, steps)
    except InputError as error:  # only in a fixed year: otherwise the decision has failed already
        notes.append(f"J cannot be calculated: {error}")
        return None
    if steps[0][0] not in dict(working):
        working[:0] = steps
    ran = seen.years[indices.surveyed_years(seen, settings.surveys[0], settings.large_fish)]
    first, last = index_record.reference_span(settings)
    first = first or int(ran[0])
    if (count := np.count_nonzero((ran >= first) & (ran <= last))) <= last - first:
        notes.append(f"The reference mean rests on {count} of the {last - first + 1} years {first}–{last}.")
    if (count := np.count_nonzero(ran >= seen.year - settings.recent_years)) < settings.recent_years:
        stale = "" if count else f", so that of {ran[-1]} stands"
        notes.append(f"There is an index for {count} of the last {settings.recent_years} years{stale}.")
    return _plain(ratio, seen)


def _ratio_checks(rule: Composed, ratio: dict[str, float] | None, year: int, projection: bool) -> list[Check]:
    if ratio is None or year < exceptional.FIRST_RATIO_YEAR:
        reason = "There is no J." if ratio is None else f"It applies from {exceptional.FIRST_RATIO_YEAR}."
        return [Check(name, "not checked", reason) for name in (exceptional.LOW_RATIO, exceptional.UNEXPECTED_RATIO)]
    interval = Check(exceptional.UNEXPECTED_RATIO, "not checked", "The projection was skipped.")
    if projection:
        try:
            interval = exceptional.unexpected_ratio(ratio, projected_ratios(rule, year))
        except InputError as error:
            interval = Check(exceptional.UNEXPECTED_RATIO, "not checked", f"The core models cannot say: {error}")
    return [exceptional.low_ratio(ratio), interval]


def _survey_checks(found: Mapping[Key, Series], seen: Observations) -> list[Check]:
    past = {
        key: {int(year): float(value) for year, value in zip(each.years, each.values, strict=True) if year < seen.year}
        for key, each in found.items()
    }
    mature = {(key.survey, key.species): index for key, index in past.items() if key.sizes == "mature"}
    surveyed = []
    if "unit1" in seen.surveys:
        surveyed = seen.years[~np.isnan(seen.index("unit1")[0]).any(axis=-1)].tolist()
    return [exceptional.low_mature(mature, seen.species), exceptional.missed_survey(surveyed, seen.year)]
