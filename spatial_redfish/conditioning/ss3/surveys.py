"""The surveys of a Stock Synthesis model."""

import numpy as np
from scipy.special import ndtr

from spatial_redfish.conditioning.ss3.indices import NORMAL, Index, indices
from spatial_redfish.conditioning.ss3.original import VIRGIN, Original, merged
from spatial_redfish.conditioning.ss3.translation import STOCK, Translation, rounded

STALE_YEARS = 6
"""Assumed: a survey that has not run for this long has ended."""
ASSUMED_SD, LARGEST_SD = 0.25, 2.0


def add_surveys(found: Translation) -> None:
    """Those that go on, best first: of biomass, independent of the fishery, and longest."""
    original, usable = found.original, []
    for index in indices(original):
        name, settings = found.name_of(index.fleet), _survey(found, index)
        if isinstance(settings, str):
            found.note(f"The index {name} is left out: {settings}.")
        else:
            rank = (index.stated("num=0/bio=1") == 0, index.fleet in original.fleets, -len(index.rows))
            usable.append((rank, name, settings))
    for _, name, settings in sorted(usable, key=lambda each: each[0]):
        found.settings |= {f"surveys.{name}.{key}": value for key, value in settings.items()}
        found.assumed.append(f"surveys.{name}.every")
    if usable:
        found.note(
            "Surveys see the fish at one moment of their season, and keep their usual interval and their latest "
            "selectivity. Their past values are simulated, not the observed ones."
        )
        return
    found.settings |= {
        "surveys.assumed.season": found.seasons[0],
        f"surveys.assumed.species.{STOCK}.error_sd": ASSUMED_SD,
    }
    found.assumed.append("surveys.assumed.*")
    found.note(
        f"No index that is fitted goes on, so a yearly survey of all fish is assumed, with a CV of {ASSUMED_SD}."
    )


def _survey(found: Translation, index: Index) -> dict[str, object] | str:
    """Its settings, or why it cannot be represented."""
    original, name, rows = found.original, found.name_of(index.fleet), index.rows
    if rows.empty:
        return "none of its rows is fitted"
    if index.weightless:
        return "it is not fitted, since its weight (lambda) is 0"
    if index.stated("num=0/bio=1") not in (0, 1):
        return "it is not of biomass or numbers"
    if (latest := rows["yr"].max()) <= original.last_data_year - STALE_YEARS:
        return f"it ended in {latest}"
    season = int(rows.loc[rows["yr"] > original.last_data_year - STALE_YEARS, "seas"].mode()[0]) - 1
    index.rows = rows[rows["seas"] == season + 1].drop_duplicates("yr").sort_values("yr")
    years, area = index.rows["yr"].to_numpy(int), _area_of(found, index)
    if isinstance(sight := _sight(found, index, season, area), str):
        return sight
    if index.ignored:
        found.note(f"The index {name} takes nothing from its {index.ignored} rows that the report does not fit.")
    if len(index.rows) < len(rows):
        found.note(f"The index {name} keeps only one of its surveys a year, in season {season + 1}.")
    if index.error_type:
        found.note(f"The {'normal' if index.error_type == NORMAL else 'Student t'} errors of {name} become lognormal.")
    if index.error_sd > LARGEST_SD:
        found.note(f"The error of {name} is cut from {index.error_sd:.2f} to {LARGEST_SD:g}.")
    every = int(np.median(np.diff(years))) if len(years) > 1 else 1
    settings: dict[str, object] = {
        "season": found.seasons[season],
        "first_year": int(years[-1] - (years[-1] - years[0]) // every * every),
        "every": every,
        "error_centre": index.error_centre,
        f"species.{STOCK}.error_sd": rounded(min(index.error_sd, LARGEST_SD)),
        **{f"species.{STOCK}.{key}": rounded(value) for key, value in sight.items()},
    }
    if every == 1 and (missed := sorted(set(range(years[0], original.last_data_year + 1)) - set(years.tolist()))):
        settings["missed_years"] = missed
    return settings | ({"places": [found.areas[area]]} if len(found.areas) > 1 else {})


def _sight(found: Translation, index: Index, season: int, area: int) -> dict[str, object] | str:
    """The catchability, exponent and selectivity under which our fish give the index that the report expects."""
    original, name, exponent = found.original, found.name_of(index.fleet), index.exponent
    if (gear := survey_gear(original, index.fleet)) is None:
        return "the report does not give its selectivity"
    if not 0 < exponent <= 10:
        return f"it follows abundance to the power {exponent:g}"
    periods, fish = index.rows["yr"].to_numpy(int) - original.years[0] + 1, original.numbers[:, :, [area]]
    weight, of_biomass = merged(original.weight, original.numbers)[:, season], index.stated("num=0/bio=1")
    per_fish, latest = (
        merged(gear[0] * gear[1] if of_biomass else gear[0], fish)[periods[-1], season],
        weight[periods[-1]],
    )
    selectivity = np.divide(per_fish, latest, out=np.zeros_like(latest), where=latest > 0)
    selectivity[: found.youngest] = 0
    met = (original.numbers if original.continuous else original.exposed)[periods, season].sum(axis=2)
    ours = (met * (selectivity * weight[periods])[:, None]).sum(axis=2)
    seen, theirs, expected = ours[:, area], index.column("vuln_bio"), index.column("exp")
    if min(seen.min(), theirs.min(), expected.min()) <= 0 or np.log(theirs / seen).std() > 0.2:
        return "it does not follow the fish that its selectivity names"
    unfished = original.numbers[VIRGIN, 0].sum(axis=(0, 1)) @ (selectivity * weight[VIRGIN])
    level = np.log(expected / seen / (ours.sum(axis=1) / unfished) ** (exponent - 1))
    if np.ptp(catchability := np.log(expected / theirs**exponent)) > 0.01:
        level += catchability[-1] - catchability
        found.note(
            f"The catchability of {name} varies {np.exp(np.ptp(catchability)):.2f}-fold over the years. "
            "Here it is always that of its last year."
        )
    if not of_biomass:
        found.note(
            f"The index {name} is of numbers. Here it is of biomass, scaled by the weights at age of its last year."
        )
    if exponent != 1 and len(found.areas) > 1:
        found.note(f"The power in the index {name} acts on the whole stock, and not on its area alone.")
    return {
        "catchability": selectivity.max() * np.exp(level.mean()),
        **({} if exponent == 1 else {"exponent": exponent}),
        "selectivity": selectivity[found.youngest :] / selectivity.max(),
    }


def survey_gear(original: Original, fleet: int) -> tuple[np.ndarray, np.ndarray] | None:
    """The share of the fish that an index sees, and their weight; None if the report does not say.

    Version 3.24 gives only a survey's curve by length, which is laid over the last year's lengths at age.
    """
    if original.has_selex("Asel2", fleet):
        return original.selex("Asel2", fleet), original.selex("bodywt", fleet)
    if not (
        original.has_selex("Asel", fleet) and all(map(original.report.has, ("LEN_SELEX", "Biology_at_age_in_endyr")))
    ):
        return None
    curves = original.report.table("LEN_SELEX", "factor", "fleet", "yr", "sex", "label")
    curves = curves[(curves["factor"] == "Lsel") & (curves["fleet"] == fleet) & (curves["yr"] <= original.years[-1])]
    by_sex = curves.sort_values("yr").groupby("sex").last().drop(columns=["factor", "fleet", "yr", "label"])
    sizes = original.report.table("Biology_at_age_in_endyr", "seas", "morph", "sex", "age", "len_mid", "sd_mid")
    shape = (1, len(original.durations), 1, len(original.morphs), len(original.ages))
    if by_sex.empty or len(sizes) != np.prod(shape) or f"selwt:_{fleet}" not in sizes:
        return None
    sizes, middles = sizes.sort_values(["seas", "morph", "age"]), by_sex.columns.to_numpy(float)
    edges = np.array([-np.inf, *(middles[1:] + middles[:-1]) / 2, np.inf])
    at_length = np.diff(ndtr((edges - sizes[["len_mid"]].to_numpy()) / sizes[["sd_mid"]].to_numpy()))
    seen = (at_length * by_sex.loc[sizes["sex"]].to_numpy(float)).sum(axis=1).reshape(shape)
    return seen * original.selex("Asel", fleet), sizes[f"selwt:_{fleet}"].to_numpy(float).reshape(shape)


def _area_of(found: Translation, index: Index) -> int:
    """Its position among the areas."""
    areas, listed = found.original.areas, (found.report.line("fleet_area") or [])[index.fleet - 1 :]
    if len(areas) == 1:
        return 0
    area = index.column("area")[0] if "area" in index.rows else int(listed[0]) if listed else 0
    if area not in areas:
        raise found.report.cut_off(f"it does not say which area the index of fleet {index.fleet} covers")
    return areas.index(int(area))
