"""The fleets and surveys of a Stock Synthesis model."""

import numpy as np

from spatial_redfish.conditioning.ss3.original import BENCHMARK, Original, merged
from spatial_redfish.conditioning.ss3.translation import STOCK, Translation, rounded

RECENT_YEARS = 3
"""Assumed: without a forecast, the fleets and seasons keep the shares of the landings of these last years."""


def add_fleets(found: Translation) -> dict[str, int]:
    """Returns those that ever fished, with their numbers in the report."""
    original = found.original
    fleets = {found.name_of(n): n for n in original.fleets if original.total(f"dead(b):_{n}").any()}
    if not fleets:
        raise found.report.error("no fleet has a catch, so nothing sets the fishery's selectivity.")
    landings = {name: _add_fleet(found, name, n) for name, n in fleets.items()}
    last = np.flatnonzero(np.sum(list(landings.values()), axis=(0, 2)))[-1]
    years = slice(max(last + 1 - RECENT_YEARS, 0), last + 1)
    recent = {name: each[years].sum(axis=0) for name, each in landings.items()}
    forecast = {
        name: original.landings(n, "FORE").sum(axis=0) for name, n in fleets.items() if len(original.forecast_years)
    }
    planned = np.any(list(forecast.values()))
    for name, each in landings.items():
        found.settings[f"history.landings.{name}"] = rounded(each if len(found.seasons) > 1 else each[:, 0])
    found.settings |= division(found, forecast if planned else recent)
    found.benchmark |= division(found, recent)
    found.assumed += ["fleets.*share*", "fleets.*.max_harvest_rate"]
    if len(fleets) > 1 or len(found.seasons) > 1:
        like = "the report's forecast" if planned else f"{original.years[years][0]}-{original.years[last]}"
        found.note(f"A future limit is divided among fleets and seasons as the landings of {like} were.")
    return fleets


def division(found: Translation, landings: dict[str, np.ndarray]) -> dict[str, object]:
    """The settings that divide a limit as these landings are, by fleet and (season)."""
    settings, total = dict[str, object](), np.sum(list(landings.values()))
    for name, own in landings.items():
        settings[f"fleets.{name}.share"] = rounded(own.sum() / total)
        if len(found.seasons) > 1:
            shares = own if own.any() else np.sum(found.settings[f"history.landings.{name}"], axis=0)
            settings[f"fleets.{name}.season_shares"] = dict(
                zip(found.seasons, rounded(shares / shares.sum()), strict=True)
            )
    return settings


def _add_fleet(found: Translation, name: str, fleet: int) -> np.ndarray:
    """Returns its landings, (year, season)."""
    original, path, area = found.original, f"fleets.{name}", found.original.area_of(fleet)
    caught, dead, landed = (original.total(f"{x}(b):_{fleet}").sum(axis=2) for x in ("sel", "dead", "retain"))
    fish, killed, fished = original.exposed[:, :, [area]], original.killed(fleet), dead.any(axis=1)
    latest = np.maximum.accumulate(np.where(fished, np.arange(len(fished)), fished.argmax()))
    later = len(original.future_years) + 1
    held = [latest[0], *latest, *[latest[-1]] * later]
    """For each period, the last year in which it fished."""
    selectivity, weight = original.selex("Asel2", fleet), original.selex("bodywt", fleet)
    if (caught > 1.0001 * dead).any():
        brought_up = original.rate(fleet)[..., None, None] * (selectivity * fish)[original.history, :, 0]
        dying = np.divide(killed, brought_up, out=np.ones_like(killed), where=brought_up > 0).clip(max=1)
        selectivity = selectivity * dying[held][:, :, None]
        found.note(f"Fish that {name} releases alive count as never caught.")
    catch_weight, wanted = merged(weight, fish * selectivity), np.array([False, *fished, *[True] * later])
    at_age = killed.sum(axis=2) * catch_weight[original.history]
    if ((dead > 0) & (landed <= 0)).any():
        landed = original.landings(fleet)
        found.note(f"Where {name} discarded its whole catch, that counts as landed.")
    kept = np.ones_like(at_age)
    discards_later = bool(len(original.forecast_years)) and np.any(
        original.total(f"dead(b):_{fleet}", "FORE").sum(axis=2) > 1.0001 * original.landings(fleet, "FORE")
    )
    if discards_later or (np.maximum(caught, dead) > 1.0001 * landed).any():
        stated = _stated_retention(original, fleet, fish * selectivity)
        kept, heavier = _retention(stated, at_age, landed)
        retention, heavier = kept[held], heavier[held]
        if stated is not None and len(original.forecast_years) and stated.max() > 1e-3:
            retention[original.last + 1 : BENCHMARK], heavier[original.last + 1 : BENCHMARK] = stated, 1
        catch_weight = catch_weight * heavier
        found.at_age(f"{path}.retention.{STOCK}", retention, wanted)
        pattern = "is alike at all ages" if stated is None else "has the report's latest pattern by age"
        found.note(f"The retention of {name} {pattern}, fitted to each past year's discards.")
    selected = merged(selectivity, fish)
    if not original.continuous:  # morphs that die at different rates: keep both the survivors and the landings right
        taken = selected * fish.sum(axis=(2, 3))
        survivors = original.numbers * np.exp(-original.mortality * original.season_years)
        selected = merged(selectivity, survivors[:, :, [area]])
        ours = selected * original.numbers[:, :, area].sum(axis=2) * original.survival**0.5
        catch_weight = catch_weight * np.divide(taken, ours, out=np.ones_like(ours), where=ours > 0)
    found.at_age(f"{path}.selectivity.{STOCK}", selected, wanted)
    found.at_age(f"{path}.catch_weight.{STOCK}", catch_weight, wanted)
    if len(found.areas) > 1:
        found.settings[f"{path}.places"] = [found.areas[area]]
    hardest = np.sum([original.rate(n) for n in original.fleets if original.area_of(n) == area], axis=0).max()
    if hardest > (2.9 if original.continuous else 0.94):
        found.settings[f"{path}.max_harvest_rate"] = 1.0
    if found.youngest and (young := (at_age * kept)[..., 0]).sum() > 0:
        if (share := young.sum() / landed.sum()) > 5e-4:
            found.note(f"Fish of age 0, {share:.1%} of the landings of {name}, are left out.")
        landed = np.maximum(landed - young, 0)
    return landed


def _stated_retention(original: Original, fleet: int, fish: np.ndarray) -> np.ndarray | None:
    """(season, age): the share kept of the dead fish's weight, in the forecast or else in the last year."""
    if not (original.has_selex("sel*ret*wt", fleet) and original.has_selex("dead*wt", fleet)):
        return None
    kept, dead = (original.selex(factor, fleet) for factor in ("sel*ret*wt", "dead*wt"))
    return merged(np.divide(kept, dead, out=np.ones_like(dead), where=dead > 0), fish)[original.last + 1].clip(max=1)


def _retention(stated: np.ndarray | None, at_age: np.ndarray, landed: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The share kept of the dead fish's weight `at_age`, (year, season, age), and a factor on that weight.

    It is `stated` by age for one year only. Its odds are scaled until each year's landings are met.
    """
    usual = np.full(at_age.shape[1:], 0.5) if stated is None else stated.clip(1e-4, 1 - 1e-4)
    odds, low, high = (1 - usual) / usual, np.full(landed.shape, -25.0), np.full(landed.shape, 25.0)
    for _ in range(50):
        kept = 1 / (1 + odds * np.exp(middle := (low + high) / 2)[..., None])
        too_much = (at_age * kept).sum(axis=2) > landed
        low, high = np.where(too_much, middle, low), np.where(too_much, high, middle)
    heavier = np.maximum(landed / np.maximum(at_age.sum(axis=2), 1e-300), 1)
    return np.where(landed[..., None] > 0, kept, usual), heavier[..., None]
