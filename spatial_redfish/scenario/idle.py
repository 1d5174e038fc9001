"""Settings that are valid but would do nothing, or not what they seem to. Each gets a warning."""

import math
from collections.abc import Iterator

from spatial_redfish.scenario.base import Settings
from spatial_redfish.scenario.procedures import RELATIVE, Procedure
from spatial_redfish.scenario.schema import Scenario
from spatial_redfish.scenario.stocks import Stock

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
    first = scenario.time.first_year
    for name, stock in scenario.stocks.items():
        path, recruitment = f"stocks.{name}.recruitment", stock.recruitment
        yield from _unused(
            recruitment, f"{path}.", OF_PULSES if stock.spawns else OF_CURVES, f'kind = "{recruitment.kind}"'
        )
        if recruitment.kind != "hockey-stick":
            yield from _unused(recruitment, f"{path}.", ("breakpoint",), f'kind = "{recruitment.kind}"')
        elif recruitment.breakpoint:
            yield from _unused(recruitment, f"{path}.", ("steepness",), "a breakpoint")
        if stock.spawns and scenario.future_recruitment.method == "parametric" and not recruitment.strengths:
            yield from _stray_sigma(stock, path)
    for name, fleet in scenario.fleets.items():
        path = f"fleets.{name}."
        for idle, applies, cause in (
            ("kill_ratio", fleet.sorts, 'discarding = "retention"' if not fleet.selectivity else "retention"),
            ("discard_mortality", not (fleet.sorts and fleet.retention), "no fish discarded by a retention curve"),
            ("offset", fleet.selectivity and fleet.retention, "a selectivity of its own"),
            ("offset", not fleet.retention, "no retention curve"),
            ("targeting", fleet.allocation != "density", 'allocation = "richest-first"'),
            ("learning", fleet.knowledge == "true", 'knowledge = "true"'),
        ):
            yield from _unused(fleet, path, (idle,) if applies else (), cause)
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


def _unused(settings: Settings, path: str, names: tuple[str, ...], cause: str) -> Iterator[str]:
    for name in names:
        value, default = getattr(settings, name), type(settings).model_fields[name].default
        if value != default and (value or name == "discard_mortality"):
            yield f"{path}{name}: it has no effect with {cause}. Remove it."


def _stray_sigma(stock: Stock, path: str) -> Iterator[str]:
    sigma, spread = stock.recruitment.sigma, stock.recruitment.deviate_sd
    if sigma and not spread:
        yield f"{path}.sigma: it only corrects a bias, and recruitment does not vary. For that, set deviate_sd."
    elif sigma is not None and abs((mean := math.exp((spread**2 - sigma**2) / 2)) - 1) > 0.01:
        yield f"{path}.sigma: it differs from deviate_sd, so recruits will average {mean:.2f} of the curve. Remove it."
