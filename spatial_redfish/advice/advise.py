"""Next year's catch limit from a user's indices, and the exceptional-circumstances checks."""

import math
import numbers
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from spatial_redfish.advice import exceptional, index_record
from spatial_redfish.advice.exceptional import Check
from spatial_redfish.advice.index_record import Setting
from spatial_redfish.advice.year_limit import YearLimit
from spatial_redfish.checks import whole_number
from spatial_redfish.errors import InputError, warn
from spatial_redfish.management import indices
from spatial_redfish.management.decision import Decision, checked
from spatial_redfish.management.limits import Working
from spatial_redfish.management.observations import Observations
from spatial_redfish.management.procedures import Composed
from spatial_redfish.scenario import idle
from spatial_redfish.scenario.loading import ScenarioLike, load_scenario
from spatial_redfish.scenario.procedures import CONSTANTS, RELATIVE, Exceptional, Procedure
from spatial_redfish.scenario.schema import Scenario
from spatial_redfish.scenario.study import load_study
from spatial_redfish.scenario.units import BiomassUnit
from spatial_redfish.simulation.model import Model
from spatial_redfish.simulation.setup.world import World
from spatial_redfish.studies import named_procedures
from spatial_redfish.tables.reading.columns import YEAR
from spatial_redfish.tables.reading.table import TableLike
from spatial_redfish.tables.series.reader import read_indices
from spatial_redfish.tables.series.survey_indices import Key, identify, surveys_named
from spatial_redfish.tables.series.yearly import Series, Yearly

REPLICATES, SEED = 200, 1
"""The projected interval of J pools this many replicates of each core model."""


def advise(
    index: TableLike,
    *,
    procedure: named_procedures.ProcedureLike = "mp45",
    scenario: ScenarioLike | None = None,
    year: int | None = None,
    last_limit: float | None = None,
    projection: bool = True,
) -> dict[str, Any]:
    """The catch limit that a composed procedure sets from real indices.

    Args:
        index: a file or a DataFrame, with the year and one column for each species, or in long form.
        procedure: a built-in name or a TOML path.
        scenario: the one that it was tested on. It gives the first year under the procedure, the species, the
            surveys and the unit, and projects J.
        year: the year of the limit; by default the one after the table's last.
        last_limit: the limit of the year before, for all Units together, if the procedure moves from it or holds it.
            After a fixed year, it may be the last one that the rule set.
        projection: simulate the core models, to compare J with the interval that they project.

    Returns:
        `year`, `procedure`, `catch_limit` and its `unit`, `catch_limit_kt`, `limit_by_species_kt`, `index_ratio`,
        `working`, `exceptional_circumstances` and `notes`, as plain values.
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
    if rule.settings.rule in RELATIVE and rule.settings.reference_catch is None:
        raise InputError(
            f"procedure {named.name}: it is scaled by the recent catch, which indices do not give. Save a file with "
            f'extends = "{named.name}" and your reference_catch, and name that as the procedure.'
        )
    if last_limit is not None and not (isinstance(last_limit, numbers.Real) and 0 <= last_limit < math.inf):
        raise InputError(f"last limit: {last_limit!r} will not do. Give a number from 0 up.")
    table = read_indices(index)
    year = table.last_year + 1 if year is None else whole_number("year", year, int(YEAR.least))
    if year > YEAR.most + 1:
        raise InputError(f"year: {year} is too far ahead. Give a year soon after {table.last_year}.")
    notes, model = list(table.notes), None if scenario is None else load_scenario(scenario)
    for message in idle.in_procedure(rule.settings):
        warn(f"procedure {named.name}: {message}")
    setting = _setting(rule.settings, model, table, year, notes)
    rule = Composed(_completed(rule.settings, model, setting))
    found = identify(table, setting.surveys, setting.species, notes)
    seen = index_record.observe(table.file, found, rule.settings, setting, notes)
    working: Working = []
    try:
        decision = checked(YearLimit(rule, seen, model is not None, notes).decide(last_limit, working), seen)
    except InputError as error:
        raise InputError(f"{table.file}: procedure {named.name} sets no limit for {year}: {error}") from error
    ratio = _ratio(rule, seen, working, notes)
    if decision.small_fish:
        share, length = decision.small_fish.share, decision.small_fish.length
        notes.append(f"The fishery stays shut if over {share:.0%} of its catch would be below {length:g} cm.")
    checks = [*_ratio_checks(rule, model, ratio, year, projection), *_survey_checks(rule.settings, found, seen)]
    if not checks:
        notes.append("The procedure sets no checks for exceptional circumstances. Add them under [exceptional].")
    unit, limit = setting.unit, decision.total.item()
    to_kt = unit.in_kt if unit.is_mass else math.nan
    by_species = decision.by_species and {name: to_kt * np.asarray(x).item() for name, x in decision.by_species.items()}
    steps = [(step.format(unit=unit.label), _plain(value, seen)) for step, value in working] + _parts(
        decision, unit.label
    )
    return {
        "year": year,
        "procedure": named.name,
        "catch_limit": limit,
        "unit": unit.label,
        "catch_limit_kt": limit * to_kt,
        "limit_by_species_kt": by_species,
        "index_ratio": ratio,
        "working": [{"step": step, "value": value} for step, value in steps],
        "exceptional_circumstances": [asdict(check) for check in (*checks, *exceptional.JUDGEMENTS)],
        "notes": notes,
    }


def _setting(settings: Procedure, model: Scenario | None, table: Yearly, year: int, notes: list[str]) -> Setting:
    """Without a scenario, the procedure's own first year stands for the projection's, or else the year of the limit."""
    by_constants = [name for key in CONSTANTS if isinstance(each := getattr(settings, key), dict) for name in each]
    species = {
        name: settings.species.get(name, [])
        for name in (model.species if model else [*settings.species, *by_constants])
    }
    known = list(model.surveys) if model else surveys_named(table) or ["survey"]
    first = model.time.first_projection_year if model else min(settings.start_year or year, year)
    if model and year < first:
        raise InputError(f"year: {model.file} is under a procedure from {first}, not in {year}. Give a later year.")
    if settings.rule in ("index", "index-target", "index-rate") and settings.reference_years is None:
        period = "all years" if settings.rule == "index" else "the last ten years known"
        notes.append(f"J is relative to {period} before {first}. To keep that period fixed, set reference_years.")
    surveys = list(dict.fromkeys([*settings.surveys_among(known), *(settings.unit_surveys or {}).values()]))
    return Setting(year, first, surveys, species, model.unit if model else BiomassUnit("kt"))


def _completed(settings: Procedure, model: Scenario | None, setting: Setting) -> Procedure:
    """One with no first year is taken to be under way, so that its limit on change applies."""
    known: dict[str, Any] = {"surveys": settings.surveys or setting.surveys[:1]}
    if model is None and settings.start_year is None:
        if settings.ramp:
            raise InputError(
                "the procedure's ramp rises from its first year. Give it a start_year, or name its scenario."
            )
        known["start_year"] = setting.year - settings.interval
    return settings.model_copy(update=known)


def _parts(decision: Decision, unit: str) -> list[tuple[str, float]]:
    """The steps that divide a limit between Units or fleets, and those that limit effort."""
    effort = decision.effort if isinstance(decision.effort, Mapping) else None
    forms = {
        f"Limit for Unit {{}}, {unit}": decision.by_unit,
        f"Limit for {{}}, {unit}": decision.by_fleet,
        "Effort of {}, km2": effort,
    }
    return [
        (form.replace("{}", str(name), 1), np.asarray(x).item())
        for form, parts in forms.items()
        for name, x in (parts or {}).items()
    ]


def projected_ratios(rule: Composed, models: Sequence[Scenario], year: int) -> dict[str, np.ndarray]:
    """By species, the J behind the limit of `year` in every replicate of the models."""
    pooled: dict[str, list[np.ndarray]] = {}
    for scenario in models:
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
    ran = seen.years[indices.surveyed_years(seen, seen.surveys[0], settings.large_fish)]
    first, last = index_record.reference_span(settings, seen.first_projection_year)
    first = first or int(ran[0])
    if (count := np.count_nonzero((ran >= first) & (ran <= last))) <= last - first:
        notes.append(f"The reference mean rests on {count} of the {last - first + 1} years {first}–{last}.")
    if (count := np.count_nonzero(ran > seen.years[-1] - settings.recent_years)) < settings.recent_years:
        stale = "" if count else f", so that of {ran[-1]} stands"
        notes.append(f"There is an index for {count} of the last {settings.recent_years} years{stale}.")
    return _plain(ratio, seen)


def _ratio_checks(
    rule: Composed, model: Scenario | None, ratio: dict[str, float] | None, year: int, projection: bool
) -> list[Check]:
    protocol = rule.settings.exceptional or Exceptional()
    judged = (
        "There is no J."
        if ratio is None
        else f"It applies from {protocol.first_year}."
        if year < (protocol.first_year or year)
        else ratio
    )
    checks = [] if protocol.lowest_ratio is None else [exceptional.low_ratio(judged, protocol.lowest_ratio)]
    if protocol.study is None and (model is None or ratio is None):
        return checks
    if isinstance(judged, str) or not projection:
        reason = judged if isinstance(judged, str) else "The projection was skipped."
        return [*checks, Check(exceptional.UNEXPECTED_RATIO, "not checked", reason)]
    models = [model] if model else load_study(protocol.study or "").core
    try:
        return [*checks, exceptional.unexpected_ratio(judged, projected_ratios(rule, models, year))]
    except InputError as error:
        return [*checks, Check(exceptional.UNEXPECTED_RATIO, "not checked", f"The core models cannot say: {error}")]


def _survey_checks(settings: Procedure, found: Mapping[Key, Series], seen: Observations) -> list[Check]:
    protocol, checks = settings.exceptional or Exceptional(), []
    mature = {
        (key.survey, key.species): {
            int(year): float(x) for year, x in zip(each.years, each.values, strict=True) if year < seen.year
        }
        for key, each in found.items()
        if key.sizes == "mature"
    }
    if protocol.historical_years or mature:
        checks.append(exceptional.low_mature(mature, seen.species, protocol.historical_years))
    if protocol.missed_years:
        surveyed = seen.years[~np.isnan(seen.index(seen.surveys[0])[0]).any(axis=-1)].tolist()
        checks.append(
            exceptional.missed_survey(seen.surveys[0], surveyed, seen.year - settings.data_lag, protocol.missed_years)
        )
    return checks
