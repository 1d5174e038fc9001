"""Whether rows are distinct, valid and possible tows of one survey."""

import numpy as np
import pandas as pd

from spatial_redfish.errors import InputError, doubt
from spatial_redfish.tables.reading.columns import plain
from spatial_redfish.tables.reading.messages import Faults, quoted, some, spans
from spatial_redfish.tables.tows import columns
from spatial_redfish.tables.tows.rows import TowRows, same_text

POSSIBLE = {"distance": (0.01, 100, "km"), "wing_spread": (0.0003, 0.5, "km"), "swept_area": (1e-5, 20, "km²")}
"""Assumed: wide enough for a small dredge and for a commercial trawl."""
ODD = 8
"""Assumed: a tow that swept this many times more or less than the median gets a warning."""
LONGEST_PAUSE_DAYS = 75
"""Assumed: a longer pause within a year suggests two surveys."""
CHANCE_REPEATS = 0.03
"""Assumed: without dates or places, this share of tows may be alike by chance."""
GOOD = {"v", "valid", "valide", "ok", "good", "bon", "satisfactory", "success", "successful", "reussi"}
BAD = {"i", "invalid", "invalide", "non_valide", "not_valid", "bad", "unsatisfactory", "failed", "unsuccessful"}
BAD |= {"aborted", "foul", "void", "rejected", "rejete", "nul", "mauvais", "rate", "echec"}
YES, NO = {"1", "y", "yes", "o", "oui", "t", "true", "vrai"}, {"0", "n", "no", "non", "f", "false", "faux"}


def keep(tows: TowRows, kept: pd.Series, reason: str) -> TowRows:
    file = tows.rows.file
    if not kept.any():
        raise InputError(f"{file}: no tow is left: in each, {reason}. Correct that column, or ignore it (--ignore).")
    if len(rows := tows.frame.index[~kept]):
        tows.rows.notes.append(f"{file}: tows left out because {reason}: {len(rows)}, from row {rows[0]}.")
    return tows.with_frame(tows.frame[kept])


def valid_only(tows: TowRows) -> TowRows:
    """A column on which the user has put a condition is left to that."""
    for name in tows.of(*columns.FLAGS, columns.VALIDITY):
        heading = tows.heading(name)
        if tows.position(name) in tows.rows.layout.filtered:
            continue
        if " " not in name:
            tows = keep(tows, tows.frame[name] == 1, f"{name} is not 1")
            continue
        codes = tows.frame[name].map(plain)
        good, bad = GOOD, BAD
        if "val" in plain(heading) and set(codes) <= YES | NO | {""}:
            good, bad = (NO, YES) if "invalid" in plain(heading) else (YES, NO)
        tows = keep(tows, ~codes.isin(bad), f"'{heading}' marks them invalid")
        left = sorted(set(tows.frame[name]))
        if len(left) > 1 and set(map(plain, left)) - good:
            doubt(
                tows.rows.notes,
                f"{tows.rows.file}: '{heading}' has {quoted(left)}, and all those tows were kept. If some are not "
                f"valid, name the good ones, as with --where '{heading}={tows.frame[name].mode()[0]}' (where=).",
            )
    return tows


def require_distinct(tows: TowRows) -> None:
    frame, numbers = tows.frame, tows.of(columns.TOW_NUMBER)
    if any((frame[name] != "").all() for name in numbers):
        spelt = frame.assign(**{name: same_text(frame[name]) for name in numbers})
        headed = spelt[tows.identity].set_axis([f"{tows.heading(name)}" for name in tows.identity], axis=1)
        tows.with_frame(headed).rows.require_unique(list(dict.fromkeys(headed)))
        return
    cells = dict(tows.rows.layout.rows)
    written = pd.DataFrame([cells.get(row, [f"row {row}"]) for row in frame.index], frame.index)
    copies = written.fillna("").apply(same_text).duplicated()
    placed = frame.reindex(columns=["lat_deg", "lon_deg"]).notna().all(axis=1) & bool(
        tows.of(columns.DATE, columns.DAY)
    )
    faults = Faults(tows.rows.file)
    faults.add(frame.index[copies & placed], "it repeats an earlier row, with the same day and place. Delete it.")
    faults.refuse()
    caught = frame.get("catch", frame.get("density")) > 0
    if len(rows := frame.index[copies & caught]):
        message = (
            f"{tows.rows.file}: rows that repeat an earlier one were kept: {some(rows)}. Delete any that is the same "
            "tow, or tell the tows apart with a column 'station'."
        )
        if tows.of(columns.DATE, *columns.PLACES) or len(rows) > CHANCE_REPEATS * caught.sum():
            doubt(tows.rows.notes, message)
        else:
            tows.rows.notes.append(message)


def require_one_survey(tows: TowRows, pooled: list[str]) -> None:
    frame, file, notes = tows.frame, tows.rows.file, tows.rows.notes
    for name in tows.of(columns.SEASON, columns.SURVEY, columns.GEAR):
        values, heading = same_text(frame[name]).replace("", None), tows.heading(name)
        by_year = values.groupby(frame["year"]).nunique()
        if values.nunique() < 2 or (name in tows.of(columns.SURVEY) and values.nunique() == len(by_year) > 2):
            continue  # some surveys are numbered by the year
        uses = [f"'{x}' in {spans(years)}" for x, years in frame["year"].groupby(frame[name]) if x]
        choice = f"Choose one, as with --where '{heading}={frame[name].mode()[0]}' (where=)"
        if name in pooled:
            notes.append(f"{file}: '{heading}' is pooled as asked: {'; '.join(uses[:8])}.")
        elif (by_year > 1).any() and name not in tows.of(columns.GEAR):
            raise InputError(
                f"{file}: '{heading}' has {quoted(sorted(set(frame[name])))}, which would be mixed in "
                f"{spans(by_year.index[by_year > 1])}. {choice}, or pool them with --sum '{heading}' (sum=)."
            )
        else:
            doubt(
                notes,
                f"{file}: '{heading}' is {'; '.join(uses[:8])}. Unless the catches are calibrated, that change looks "
                f"like a change in the stock. {choice}, or accept it with --sum '{heading}' (sum=).",
            )
    if not tows.of(columns.SEASON):
        _doubt_pauses(tows)


def _doubt_pauses(tows: TowRows) -> None:
    frame = tows.frame
    for name in tows.of(columns.DATE, columns.MONTH)[:1]:
        dates = pd.to_datetime(frame[name].str[:10], format="%Y-%m-%d", errors="coerce")
        is_date = name in tows.of(columns.DATE)
        days = dates.dt.day_of_year if is_date else 30 * pd.to_numeric(frame[name], errors="coerce")
        pause = days.groupby(frame["year"]).agg(lambda each: each.sort_values().diff().max())
        if len(years := pause.index[pause > LONGEST_PAUSE_DAYS]):
            doubt(
                tows.rows.notes,
                f"{tows.rows.file}: in {spans(years)} the tows are months apart, as if from two surveys, and were "
                f"pooled. To keep one, put a condition on '{tows.heading(name)}' with --where (where=).",
            )


def check_measures(tows: TowRows, faults: Faults) -> None:
    frame = tows.frame
    for name in tows.of(columns.CATCH, columns.DENSITY):
        faults.add(
            frame.index[frame[name].isna()], f"the {name} is missing. Write 0 if nothing was caught, or delete the row."
        )
    for name in tows.of(columns.DISTANCE, columns.WING_SPREAD, columns.SWEPT):
        absent, (least, most, unit) = ~(frame[name] > 0), POSSIBLE[name]
        faults.add(frame.index[absent], f"the {name} is missing or zero. Fill it in, or delete the row.")
        if len(odd := frame[name][~absent & ~frame[name].between(least, most)]):
            faults.add(
                odd.index,
                f"the {name} comes to {odd.iloc[0]:,.4g} {unit}, which is impossible. Correct it or its unit; "
                "--column (columns=) can give a column another unit.",
            )


def doubt_odd_tows(tows: TowRows, swept_km2: pd.Series, density: pd.Series) -> None:
    file, notes = tows.rows.file, tows.rows.notes
    known = swept_km2.dropna()
    if len(known) and len(odd := known.index[abs(np.log(known / known.median())) > np.log(ODD)]):
        doubt(notes, f"{file}: row {some(odd)} swept over {ODD} times more or less than most tows. Check its units.")
    empty = (density == 0).groupby(tows.frame["year"]).agg(["mean", "size"])
    if not empty["mean"].any():
        notes.append(
            f"{file}: no tow is empty, so the zeros may be missing, which overstates the stock. If they are, list "
            "every tow, and give this table with --tow-catches (catches=)."
        )
    elif len(years := empty.index[(empty["mean"] == 0) & ((1 - empty["mean"].median()) ** empty["size"] < 1e-6)]):
        doubt(notes, f"{file}: no tow is empty in {spans(years)}, unlike other years. Check that its zeros are there.")
