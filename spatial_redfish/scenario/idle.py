"""Settings that are valid but would do nothing, or not what they seem to. Each gets a warning."""

import math
from collections.abc import Iterator

from spatial_redfish.scenario import changes
from spatial_redfish.scenario.base import Settings
from spatial_redfish.scenario.procedures import RELATIVE, Procedure
from spatial_redfish.scenario.recursion import HALF_EXPLAINED, step_of
from spatial_redfish.scenario.schema import Scenario
from spatial_redfish.scenario.stocks import Recruitment
from spatial_redfish.scenario.timetable import Timetable

OF_CURVES = (
    "unfished_recruits",
    "unfished_ssb",
    "steepness",
    "sigma",
    "strengths",
    "deviate_sd",
    "autocorrelation",
    "follows",
)
OF_PULSES = ("usual", "pulse", "pulse_probability", "pulse_year_classes", "pulse_timing", "cv")


def in_scenario(scenario: Scenario) -> Iterator[str]:
    """A fault that arises only while some changes hold is reported with the first such year."""
    yield from (known := dict.fromkeys(_in_settings(scenario)))
    periods: dict[int, tuple[int, Scenario]] = {}
    for year, settings in zip(scenario.time.years, changes.by_year(scenario), strict=True):
        periods.setdefault(id(settings), (year, settings))
    for year, settings in periods.values():
        for message in (each for each in _in_settings(settings) if each not in known):
            known[message] = None
            yield f"in {year}, {message}"
    for name, change in scenario.changes.items():
        if any(path.endswith(".like") for path in change.set):
            yield f"changes.{name}: a change of `like` has no effect. Set the fleet's own settings."


def _in_settings(scenario: Scenario) -> Iterator[str]:
    first, future = scenario.time.first_year, scenario.future_recruitment
    for name, stock in scenario.stocks.items():
        path, recruitment = f"stocks.{name}.recruitment", stock.recruitment
        yield from _unused(
            recruitment, f"{path}.", OF_PULSES if stock.spawns else OF_CURVES, f'kind = "{recruitment.kind}"'
        )
        if recruitment.kind != "hockey-stick":
            yield from _unused(recruitment, f"{path}.", ("breakpoint",), f'kind = "{recruitment.kind}"')
        elif recruitment.breakpoint:
            yield from _unused(recruitment, f"{path}.", ("steepness",), "a breakpoint")
        if stock.spawns and future.recursion == "exact":
            yield from _unkept_promises(scenario, recruitment, path)
    for name, fleet in scenario.fleets.items():
        path = f"fleets.{name}."
        for idle, applies, cause in (
            ("kill_ratio", fleet.sorts, 'discarding = "retention"'),
            ("port", not fleet.travel_cost, "no travel_cost"),
            ("discard_mortality", not (fleet.sorts and fleet.retention), "no fish discarded by a retention curve"),
            ("offset", fleet.selectivity and fleet.retention, "a selectivity of its own"),
            ("offset", not fleet.retention, "no retention curve"),
            ("targeting", fleet.allocation != "density", 'allocation = "richest-first"'),
            ("learning", fleet.knowledge == "true", 'knowledge = "true"'),
        ):
            yield from _unused(fleet, path, (idle,) if applies else (), cause)
        if fleet.selectivity and fleet.retention and not fleet.sorts:
            yield f"{path}kill_ratio: it sets the discards, so retention sets only the sizes landed. Make it 1 if not."
    for kind, periods in (("changes", scenario.changes), ("closures", scenario.closures)):
        for name, period in periods.items():
            if period.years and (getattr(period, "again", None) or period.years)[1] < first:
                yield f"{kind}.{name}.years: they end before {first}, so it has no effect. Check them."


def in_procedure(settings: Procedure) -> Iterator[str]:
    """The index rule's constants are let be, since most procedures inherit them."""
    rules = {"limit": "constant", "harvest_rate": "harvest-rate", "slow_below": "harvest-rate", "risk": "risk"}
    yield from _unused(settings, "", tuple(x for x in rules if rules[x] != settings.rule), f'rule = "{settings.rule}"')
    relative: dict[str, tuple[str, ...]] = {
        "trigger": ("index-target", "index-rate"),
        "target": ("index-target",),
        "gain": ("index-slope",),
    }
    relative |= dict.fromkeys(("reference_catch", "catch_years"), RELATIVE)
    yield from _unused(
        settings, "", tuple(x for x in relative if settings.rule not in relative[x]), f'rule = "{settings.rule}"'
    )
    if settings.assessment and settings.change_limit and settings.assessment.interval > settings.interval:
        years = settings.assessment.interval
        yield (
            f"change_limit: it applies each time that the limit is set, so the limit moves between assessments. To "
            f"hold it for {years} years, add interval = {years} at the top of the procedure."
        )
    yield from _overruled(settings)


def in_projection(settings: Procedure, first: int, last: int) -> Iterator[str]:
    """A procedure's years, against those of the projection."""
    times, change = Timetable(settings, first), settings.change_limit
    source = times.moves_from(first) if times.sets(first) else None
    if outside := [str(year) for year in sorted(times.fixed) if not first <= year <= last and year != source]:
        yield f"fixed: it has no effect in {', '.join(outside)}, since the projection is {first}–{last}. Check them."
    if source is not None and source not in times.fixed:
        key, result = (
            ("change_limit", f"that of {first} is not bound")
            if times.limits_change(first)
            else ("start_year", "the rule starts from the reference catch")
        )
        yield f"{key}: there is no earlier limit to start from, so {result}. Add fixed = {{ {source} = ... }}."
    if times.opening > last:
        yield f"start_year: the rule sets no limit before the projection ends in {last}. Start it earlier."
    elif first < times.start < times.opening:
        yield (
            f"start_year: the limit is set every {settings.interval} years from {first}, so before_start holds until "
            f"the rule begins in {times.opening}. Give that year, or {times.opening - settings.interval}."
        )
    if change and change.first_year and change.first_year > times.set_in(last):
        yield f"change_limit.first_year: it has no effect, since no limit is set after {times.set_in(last)}. Check it."


def _overruled(settings: Procedure) -> Iterator[str]:
    """A procedure's keys that its other keys leave with nothing to do."""
    change, ramp, assessment = settings.change_limit, settings.ramp, settings.assessment
    if settings.start_year is None:
        yield from _unused(settings, "", ("before_start",), "no start_year")
    if settings.rule in RELATIVE and settings.reference_catch is not None:
        yield from _unused(settings, "", ("catch_years",), "a reference_catch")
    if settings.rule == "index-slope" and settings.recent_years == 1:
        yield "recent_years: one survey has no slope, so the rule ignores the index. Give 2 or more."
    if change and change.share is None and change.amount is None:
        yield "change_limit: it has no effect without a share or an amount. Give one."
    if ramp and settings.cap is not None and ramp.first_cap >= settings.cap:
        yield "ramp: it has no effect, since it starts at or above the cap. Lower its first_cap, or remove it."
    if ramp and ramp.first_cap < (settings.floor or 0):
        yield "ramp: it starts below the floor, which overrules it. Raise its first_cap, or lower the floor."
    if assessment and assessment.interval > 1 and assessment.interval % settings.interval:
        years = math.ceil(assessment.interval / settings.interval) * settings.interval
        yield f"assessment.interval: a fit waits for a setting year, so there is one every {years} years. Give that."


def _unused(settings: Settings, path: str, names: tuple[str, ...], cause: str) -> Iterator[str]:
    for name in names:
        value, default = getattr(settings, name), type(settings).model_fields[name].default
        if value != default and (value or name == "discard_mortality"):
            yield f"{path}{name}: it has no effect with {cause}. Remove it."


def _unkept_promises(scenario: Scenario, recruitment: Recruitment, path: str) -> Iterator[str]:
    future, sigma, spread = scenario.future_recruitment, recruitment.sigma, recruitment.deviate_sd
    if future.method == "blocks":
        yield from _unused(recruitment, f"{path}.", ("deviate_sd", "autocorrelation", "follows"), 'method = "blocks"')
    if future.method != "parametric":
        return
    leader = scenario.stocks[recruitment.follows].recruitment if recruitment.follows else None
    yield from _unused(recruitment, f"{path}.", () if spread else ("autocorrelation", "follows"), "no deviate_sd")
    if not (leader and leader.deviate_sd):
        yield from _unused(recruitment, f"{path}.", ("follows", "cross_correlation"), "no stock that varies to follow")
    else:
        most = step_of(recruitment, leader, future).correlation / HALF_EXPLAINED
        if abs(most - recruitment.cross_correlation) > 1e-6:
            yield f"{path}.cross_correlation: the two autocorrelations allow only {most:.2f}, which is used. Give that."
    if sigma and not spread and not recruitment.strengths:
        yield f"{path}.sigma: it only corrects a bias, and recruitment does not vary. For that, set deviate_sd."
    elif spread and sigma is not None and abs((mean := math.exp((spread**2 - sigma**2) / 2)) - 1) > 0.01:
        yield f"{path}.sigma: it differs from deviate_sd, so recruits will average {mean:.2f} of the curve. Match them."
