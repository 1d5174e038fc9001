"""Giving each tow one catch, where catches are listed apart or by species, and the zeros are implied."""

from dataclasses import replace

import pandas as pd

from spatial_redfish.errors import InputError, doubt
from spatial_redfish.tables.reading.columns import Column
from spatial_redfish.tables.reading.messages import Faults, quoted, spans
from spatial_redfish.tables.reading.reader import lacking, locate, open_table
from spatial_redfish.tables.reading.table import Table
from spatial_redfish.tables.series.totals import is_total
from spatial_redfish.tables.tows import columns
from spatial_redfish.tables.tows.rows import TowRows, catch_column, read_rows, same_text

PARTS = (columns.SPECIES, columns.PART)


def _keys(frame: pd.DataFrame, names: list[str]) -> pd.Series:
    texts = [same_text(frame[name]) for name in names]
    return pd.Series(["|".join(key) for key in zip(*texts, strict=True)], frame.index, object)


def _is_summed(found: TowRows, name: str, table: Table) -> bool:
    return any(x == name.split()[0] or found.position(name) in found.rows.layout.find(x) for x in table.sum)


def pooled(found: TowRows, table: Table) -> list[str]:
    """The columns that the user sums over."""
    kinds = found.of(*PARTS, columns.SEASON, columns.SURVEY, columns.GEAR)
    for heading in table.sum:
        if not any(_is_summed(found, name, Table("", sum=heading)) for name in kinds):
            raise InputError(
                f"{table.name}: '{heading}' cannot be summed over. Name a column of species, sex, size class, season, "
                "survey or gear."
            )
    return [name for name in kinds if _is_summed(found, name, table)]


def _several(found: TowRows, table: Table) -> list[str]:
    """The columns by which a tow's catch is parted. They must be summed over, since one species is wanted."""
    summed = pooled(found, table)
    parts = [name for name in found.of(*PARTS) if same_text(found.frame[name]).replace("", None).nunique() > 1]
    for name in parts:
        values, heading = sorted(set(found.frame[name]) - {""}), found.heading(name)
        if name.split()[0] not in [each.split()[0] for each in summed]:
            raise InputError(
                f"{table.name}: '{heading}' has {quoted(values)}. Choose one, as with --where '{heading}={values[0]}' "
                f"(where=), or add their catches with --sum '{heading}' (sum=)."
            )
        for total in filter(is_total, values):
            raise InputError(
                f"{table.name}: in '{heading}', '{total}' would be added to its own parts. Leave it out with "
                f"--where '{heading}!={total}' (where=)."
            )
    return parts


def one_row_each(tows: TowRows, table: Table, faults: Faults) -> TowRows:
    """For a table with a row for each species in each tow. A tow that lists only other species caught none."""
    layout, frame, parts = tows.rows.layout, tows.frame, _several(tows, table)
    others = [row for name in tows.of(*PARTS) for row in layout.filtered.get(tows.position(name), [])]
    if not (parts or others):
        return tows
    measure = "catch" if "catch" in frame else "density"
    names = [name for name in frame if name != measure and name not in tows.of(*PARTS)]
    if not tows.of(columns.TOW_NUMBER, columns.DATE, *columns.PLACES):
        if parts:
            raise InputError(f"{table.name}: nothing tells which rows are of one tow. Add a column 'station'.")
        doubt(
            tows.rows.notes,
            f"{table.name}: nothing tells which rows are of one tow, so tows that list only other species were not "
            "counted as zeros. Add a column 'station'.",
        )
        return tows
    if parts:
        for row in frame.index[frame.duplicated([*names, *parts])]:
            faults.add([row], "an earlier row has the same tow and kind of fish. Keep one, or add a column 'station'.")
        total = frame[measure].groupby(_keys(frame, names)).transform(lambda x: x.sum(skipna=False))
        frame = frame.assign(**{measure: total})[~_keys(frame, names).duplicated()]
        tows.rows.notes.append(f"{table.name}: each tow's catch is added over {quoted(map(tows.heading, parts))}.")
    if others:
        places = {n: column for n, column in tows.places.items() if column.name != measure}
        rest = read_rows(replace(layout, rows=sorted(others, key=lambda row: row[0])), places, faults).frame
        keys = _keys(rest, names)
        empty = rest[~keys.isin(_keys(frame, names)) & ~keys.duplicated()].assign(**{measure: 0.0})
        _doubt_unlisted_years(tows, table, set(empty["year"]) - set(frame["year"]))
        frame = pd.concat([frame, empty]).sort_index()
        tows.rows.notes.append(f"{table.name}: tows that list only other fish count as zeros: {len(empty)}.")
    return tows.with_frame(frame)


def joined(tows: TowRows, table: Table) -> TowRows:
    """With the catches of a second table. A tow that is not in it caught nothing."""
    table.refuse("series")
    keys = [replace(column, required=False) for column in columns.KEYS[:2]]
    layout = open_table(table, [columns.TOW_NUMBER, *keys, *columns.CATCHES, columns.DENSITY, *columns.NAMES])
    if not (measure := catch_column(layout, table)):
        raise lacking(layout, columns.CATCH)
    catches, name = read_rows(layout, locate(layout, keys) | measure), next(iter(measure.values())).name
    parts, pairs = _several(catches, table), _shared(tows, catches)
    theirs, ours = _keys(catches.frame, list(pairs.values())), _keys(tows.frame, list(pairs))
    on = quoted(map(tows.heading, pairs))
    tow_faults, faults = Faults(tows.rows.file), Faults(table.name)
    cure = "Give both tables a column, such as 'station', that names each tow."
    tow_faults.add(
        ours.index[ours.duplicated()], f"an earlier tow has the same {on}, by which catches are matched. {cure}"
    )
    tow_faults.refuse()
    known = {*ours, *_unwanted(tows, list(pairs))}
    faults.add(theirs.index[~theirs.isin(known)], f"no tow in {tows.rows.file} has this {on}. Add it, or correct this.")
    repeated = catches.frame[parts].assign(tow=theirs).duplicated()
    faults.add(theirs.index[repeated], "an earlier row has the same tow. Keep one of them, or combine them.")
    lacking_catch = catches.frame[name].isna() & theirs.isin(ours)
    faults.add(theirs.index[lacking_catch], "the catch is missing. Fill it in, or leave that tow out.")
    faults.refuse()
    caught = ours.map(catches.frame[name].groupby(theirs).sum())
    tows.rows.notes.extend([*catches.rows.notes, *catches.notes_on_columns()])
    tows.rows.notes.append(
        f"{table.name}: matched to tows by {on}. Tows without a row are zeros: {caught.isna().sum()}."
    )
    _doubt_unlisted_years(tows, table, set(tows.frame["year"]) - set(tows.frame["year"][caught.notna()]))
    return tows.with_frame(tows.frame.assign(**{name: caught.fillna(0.0).astype(float)}))


def _doubt_unlisted_years(tows: TowRows, table: Table, years: set[int]) -> None:
    if years:
        doubt(
            tows.rows.notes,
            f"{table.name}: it lists no catch at all in {spans(years)}, so every tow then counts as empty. If those "
            f"catches were not recorded, leave the years out, as with --where 'year!={min(years)}' (where=).",
        )


def _shared(tows: TowRows, catches: TowRows) -> dict[str, str]:
    """The tows' columns that the catches have too, with their names there."""
    pairs = {}
    for ours in tows.identity:
        kind = Column(ours.split()[0])
        alike, heading = catches.of(kind), tows.rows.layout.headings[tows.position(ours)]
        same = [x for x in alike if Column(heading).matches(catches.rows.layout.headings[catches.position(x)])]
        if same or len(alike) == len(tows.of(kind)) == 1:
            pairs[ours] = (same or alike)[0]
    if not set(pairs) & set(tows.of(columns.TOW_NUMBER, columns.DATE)):
        raise InputError(
            f"{catches.rows.file}: no column matches its rows to the tows of {tows.rows.file}. Give both a column "
            "'station', or say which it is with --column station=HEADING (columns=)."
        )
    return pairs


def _unwanted(tows: TowRows, names: list[str]) -> pd.Series:
    """The keys of the tows that the user's conditions left out."""
    layout = replace(tows.rows.layout, rows=tows.rows.layout.unwanted)
    return _keys(pd.DataFrame({name: layout.texts(tows.position(name)) for name in names}, dtype=object), names)
