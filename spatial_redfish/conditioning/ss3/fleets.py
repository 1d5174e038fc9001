"""The fleets and surveys of a Stock Synthesis model."""

import numpy as np
import pandas as pd

from spatial_redfish.conditioning.ss3.original import FUTURE, HISTORY, Original, merged
from spatial_redfish.conditioning.ss3.translation import STOCK, Translation, rounded

RECENT_YEARS = 3
"""Assumed: the fleets and seasons keep the shares of the landings that they had in these last years."""
STALE_YEARS = 6
"""Assumed: a survey that has not run for this long has ended."""
ASSUMED_SD = 0.25


def add_fleets(found: Translation) -> dict[str, int]:
    """Returns those that ever fished, with their numbers in the report."""
    original = found.original
    fleets = {found.name_of(n): n for n in original.fleets if original.total(f"dead(b):_{n}").any()}
    if not fleets:
        raise found.report.error("no fleet has a catch, so nothing sets the fishery's selectivity.")
    landings = {name: _add_fleet(found, name, n) for name, n in fleets.items()}
    last = np.flatnonzero(np.sum(list(landings.values()), axis=(0, 2)))[-1]
    recent = {name: each[max(last + 1 - RECENT_YEARS, 0) : last + 1].sum(axis=0) for name, each in landings.items()}
    for name, each in landings.items():
        found.settings[f"history.landings.{name}"] = rounded(each if len(found.seasons) > 1 else each[:, 0])
        found.settings[f"fleets.{name}.share"] = rounded(recent[name].sum() / np.sum(list(recent.values())))
        if len(found.seasons) > 1:
            shares = recent[name] if recent[name].any() else each.sum(axis=0)
            found.settings[f"fleets.{name}.season_shares"] = dict(
                zip(found.seasons, rounded(shares / shares.sum()), strict=True)
            )
    found.assumed += ["fleets.*share*", "fleets.*.max_harvest_rate"]
    if len(fleets) > 1 or len(found.seasons) > 1:
        years = f"{original.years[max(last + 1 - RECENT_YEARS, 0)]}-{original.years[last]}"
        found.approximated.append(
            f"A future limit is divided among fleets and seasons as the landings of {years} were."
        )
    return fleets


def _add_fleet(found: Translation, name: str, fleet: int) -> np.ndarray:
    """Returns its landings, (year, season)."""
    original, path, area = found.original, f"fleets.{name}", found.original.area_of(fleet)
    caught, dead, landed = (original.total(f"{x}(b):_{fleet}").sum(axis=2) for x in ("sel", "dead", "retain"))
    fish, killed, fished = original.exposed[:, :, [area]], original.killed(fleet), dead.any(axis=1)
    latest = np.maximum.accumulate(np.where(fished, np.arange(len(fished)), fished.argmax()))
    held = [latest[0], *latest, latest[-1]]
    """For each period, the last year in which it fished."""
    selectivity, weight = original.selex("Asel2", fleet), original.selex("bodywt", fleet)
    if (caught > 1.0001 * dead).any():
        brought_up = original.rate(fleet)[..., None, None] * (selectivity * fish)[HISTORY, :, 0]
        dying = np.divide(killed, brought_up, out=np.ones_like(killed), where=brought_up > 0).clip(max=1)
        selectivity = selectivity * dying[held][:, :, None]
        found.approximated.append(f"Fish that {name} releases alive count as never caught.")
    catch_weight, wanted = merged(weight, fish * selectivity), np.array([False, *fished, True])
    at_age = killed.sum(axis=2) * catch_weight[HISTORY]
    if ((dead > 0) & (landed <= 0)).any():
        landed = np.where(landed > 0, landed, dead)
        found.approximated.append(f"Where {name} discarded its whole catch, that counts as landed.")
    kept = np.ones_like(at_age)
    if (np.maximum(caught, dead) > 1.0001 * landed).any():
        kept, heavier = _retention(original, fleet, at_age, landed, fish * selectivity)
        catch_weight = catch_weight * heavier[held]
        found.at_age(f"{path}.retention.{STOCK}", kept[held], wanted)
        found.approximated.append(
            f"The retention of {name} has the last year's pattern by age, fitted to each year's discards."
        )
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
            found.approximated.append(f"Fish of age 0, {share:.1%} of the landings of {name}, are left out.")
        landed = np.maximum(landed - young, 0)
    return landed


def _retention(
    original: Original, fleet: int, at_age: np.ndarray, landed: np.ndarray, fish: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The share kept of the dead fish's weight `at_age`, (year, season, age), and a factor on that weight.

    The report gives it by age for one year only. Its odds are scaled until each year's landings are met.
    """
    usual = np.full(at_age.shape[1:], 0.5)
    if original.has_selex("sel*ret*wt", fleet) and original.has_selex("dead*wt", fleet):
        kept, dead = (original.selex(factor, fleet) for factor in ("sel*ret*wt", "dead*wt"))
        usual = merged(np.divide(kept, dead, out=np.ones_like(dead), where=dead > 0), fish)[FUTURE].clip(1e-4, 1 - 1e-4)
    odds, low, high = (1 - usual) / usual, np.full(landed.shape, -25.0), np.full(landed.shape, 25.0)
    for _ in range(50):
        kept = 1 / (1 + odds * np.exp(middle := (low + high) / 2)[..., None])
        too_much = (at_age * kept).sum(axis=2) > landed
        low, high = np.where(too_much, middle, low), np.where(too_much, high, middle)
    heavier = np.maximum(landed / np.maximum(at_age.sum(axis=2), 1e-300), 1)
    return np.where(landed[..., None] > 0, kept, usual), heavier[..., None]


def add_surveys(found: Translation) -> None:
    """Those that go on, best first: of biomass, independent of the fishery, and longest."""
    report, original, usable = found.report, found.original, []
    rows = report.table("INDEX_2", "fleet", "yr", "seas", "vuln_bio", "exp", "se") if report.has("INDEX_2") else None
    for fleet, own in [] if rows is None else rows[rows["yr"].isin(original.years)].groupby("fleet"):
        units = report.table("INDEX_1", "fleet", "num=0/bio=1").set_index("fleet")["num=0/bio=1"].get(fleet, 1)
        settings = _survey(found, int(str(fleet)), own, int(units))
        if isinstance(settings, str):
            found.approximated.append(f"The index {found.name_of(int(str(fleet)))} is left out: {settings}.")
        else:
            usable.append(((units == 0, fleet in original.fleets, -len(own)), found.name_of(int(str(fleet))), settings))
    for _, name, settings in sorted(usable, key=lambda each: each[0]):
        found.settings |= {f"surveys.{name}.{key}": value for key, value in settings.items()}
        found.assumed.append(f"surveys.{name}.every")
    if usable:
        found.approximated.append(
            "Surveys see the fish at one moment of their season, and keep their usual interval. Their past values are "
            "simulated, not the observed ones."
        )
        return
    found.settings |= {
        "surveys.assumed.season": found.seasons[0],
        f"surveys.assumed.species.{STOCK}.error_sd": ASSUMED_SD,
    }
    found.assumed.append("surveys.assumed.*")
    found.approximated.append(
        f"No index goes on, so a yearly survey of all fish is assumed, with a CV of {ASSUMED_SD}."
    )


def _survey(found: Translation, fleet: int, rows: pd.DataFrame, units: int) -> dict[str, object] | str:
    """Its settings, or why it cannot be represented."""
    original, season = found.original, int(rows["seas"].mode()[0]) - 1
    rows = rows[rows["seas"] == season + 1].drop_duplicates("yr").sort_values("yr")
    years, area = rows["yr"].to_numpy(int), _area_of(found, fleet, rows)
    if units not in (0, 1):
        return "it is not of biomass or numbers"
    if years[-1] <= original.years[-1] - STALE_YEARS:
        return f"it ended in {years[-1]}"
    if (gear := original.survey_gear(fleet)) is None:
        return "the report does not give its selectivity"
    periods, fish = years - original.years[0] + 1, original.numbers[:, :, [area]]
    selectivity, weight = merged(gear[0], fish), merged(original.weight, original.numbers)
    if units:
        selected = merged(gear[0] * gear[1], fish)
        selectivity = np.divide(selected, weight, out=np.zeros_like(weight), where=weight > 0)
    selectivity = selectivity[periods[-1], season, found.youngest :]
    met = (fish if original.continuous else original.exposed[:, :, [area]]).sum(axis=(2, 3))
    seen, biomass = ((x[periods, season, found.youngest :] * selectivity).sum(axis=1) for x in (met, met * weight))
    theirs = rows["vuln_bio"].to_numpy(float)
    if not (biomass > 0).all() or not (theirs > 0).all() or np.log(theirs / (biomass if units else seen)).std() > 0.2:
        return "it does not follow the fish that its selectivity names"
    if not units:
        found.approximated.append(f"The index {found.name_of(fleet)}, of numbers, becomes one of biomass.")
    every, scatter = int(np.median(np.diff(years))) if len(years) > 1 else 1, rows.get("dev", rows["se"])
    settings = {
        "season": found.seasons[season],
        "first_year": int(years[-1] - (years[-1] - years[0]) // every * every),
        "every": every,
        f"species.{STOCK}.catchability": rounded(
            selectivity.max() * (np.median(rows["exp"] / biomass) if units else 1)
        ),
        f"species.{STOCK}.error_sd": rounded(min(np.fmax(rows["se"].mean(), (scatter**2).mean() ** 0.5), 2)),
        f"species.{STOCK}.selectivity": rounded(selectivity / selectivity.max()),
    }
    if every == 1 and (missed := sorted(set(range(years[0], original.years[-1] + 1)) - set(years.tolist()))):
        settings["missed_years"] = missed
    return settings | ({"places": [found.areas[area]]} if len(found.areas) > 1 else {})


def _area_of(found: Translation, fleet: int, rows: pd.DataFrame) -> int:
    listed = found.report.line("fleet_area")
    return found.original.areas.index(
        int(rows["area"].iloc[0] if "area" in rows else listed[fleet - 1] if listed else 1)
    )
