"""Tables as people save them."""

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spatial_redfish import InputError
from spatial_redfish.tables.reading import sources
from spatial_redfish.tables.reading.columns import YEAR, Column
from spatial_redfish.tables.reading.reader import read_table
from spatial_redfish.tables.reading.units import KILOTONNES
from spatial_redfish.tables.series.reader import read_catches, read_indices

CATCH = Column("catch", ("débarquements",), gaps=True, least=0, units=KILOTONNES)
PORT = Column("port", kind="text", required=False)


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "table.csv"

    def save(content, encoding="utf-8"):
        path.write_bytes(content.encode(encoding) if isinstance(content, str) else content)
        return path

    return save


@given(
    tonnes=st.lists(st.none() | st.integers(0, 10**9).map(lambda n: n / 100), min_size=1, max_size=8),
    style=st.sampled_from([",.", ",.,", ";,", ";, ", ";,.", ";,\u00a0", ";.", "\t.", "\t,", "\t.,", " .", " ,", "|."]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
    ending=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    header=st.sampled_from([("year", "catch_t"), ("YEAR", "Catch(tonnes)"), ("Année", "Débarquements_en_t")]),
    title=st.sampled_from([[], ["Catch by year"], ["Unit 1, 1990", "", "# draft"]]),
    missing=st.sampled_from(["NA", "null", "n/a"]),
)
@pytest.mark.parametrize("reader", ["table", "series"])
def test_any_way_of_saving_gives_the_same_numbers(
    saved, reader, tonnes, style, encoding, ending, header, title, missing
):
    separator, marks = style[0], {ord("."): style[1], ord(","): style[2:]}
    tonnes = [*tonnes, 1234.5]
    cells = [missing if each is None else f"{each:,.2f}".translate(marks) for each in tonnes]
    rows = [(str(1990 + n), f'"{cell}"' if separator in cell else cell) for n, cell in enumerate(cells)]
    path = saved(ending.join([*title, *map(separator.join, [header, *rows])]), encoding)
    expected = pd.Series(tonnes, 1990 + np.arange(len(tonnes)), float) / 1000
    if reader == "table":
        found = read_table(path, [YEAR, CATCH]).frame.set_index("year")["catch"]
    else:
        found, expected = read_catches(path).frame().iloc[:, 0], expected.dropna()
    assert list(found.index) == list(expected.index)
    np.testing.assert_allclose(found, expected, rtol=1e-12)


@given(st.binary(max_size=60) | st.text('0129,;."\n\t -eNA#', max_size=40).map(lambda t: f"year,a\n2000,{t}".encode()))
def test_any_bytes_give_sound_series_or_a_message_that_names_the_file(saved, content):
    path = saved(content)
    try:
        assert all((series.values >= 0).all() for series in read_indices(path).series)
    except InputError as error:
        assert str(path) in str(error)


def test_rows_keep_their_numbers_and_titles_are_reported(saved):
    table = read_table(
        saved("Landings\n\nyear,catch_kt,port\n2000,1,Gaspé\n,,\n2001,,Sept-Îles\n"), [YEAR, CATCH, PORT]
    )
    assert table.frame["port"].to_dict() == {4: "Gaspé", 6: "Sept-Îles"}
    assert "row 1 was read as a title" in table.notes[0]


def test_users_map_their_own_headings_and_units(saved):
    path = saved("Saison,Total,catch_t\n2000,1500,7\n")
    table = read_table(path, [YEAR, CATCH], names={"year": "saison", "catch_t": "Total"})
    assert table.frame.to_dict("records") == [{"year": 2000, "catch": 1.5}]
    with pytest.raises(InputError, match="Did you mean 'Total'"):
        read_table(path, [YEAR, CATCH], names={"year": "saison", "catch_t": "Totl"})


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no header"),
        ("2000,5\n2001,6\n", "no header"),
        ("year,catch_t\n", "no rows below"),
        ("year,catch\n2000,5\n", "row 2: 'catch' has no known unit"),
        ("year,catch_t,catch_kt\n2000,5,5\n", "same series"),
        ("year,year,catch_t\n2000,2000,5\n", "could each be the year"),
        ("year,catch_t\n2000,5\n2001,6\n2000,7\n", "row 4: year 2000 is also in row 2"),
        ("year,catch_t\n2000,5\n2001,-6\n", "row 3, column 'catch_t': -6 is below 0"),
        ("year,catch_t\n2000,5\n2001,6*\n", r"row 3, column 'catch_t': '6\*' is not"),
        ("year,catch_t\n2000,5\n2001,1e999\n", "row 3.*not a usable number"),
        ("year,catch_t\n2000,5\nTotal,5\n", "row 3, column 'year'"),
        ("year,catch_t\n2000,5\n,5\n", "row 3, column 'year': the value is missing"),
        ("year,catch_t\n2000.5,5\n", "not a whole number"),
        ("year,catch_t\n98,5\n", "below 1800"),
        ("year,catch_t\n2000,5\n2001,1,234\n", "row 3: the header has 2 cells, and this row 3"),
        ("year,catch_t\n2000,5\n2001\n", "row 3: the header has 2 cells, and this row 1"),
        ("year\tcatch_t\n2000\t1,234\n", "row 2: '1,234' could be 1.234 or 1234"),
        ("year;catch_t\n2000;1.234\n", "could be 1.234 or 1234"),
        ("year;catch_t\n2000;1.5\n2001;1,5\n", "row 3: .* different decimal marks"),
        ("1999,4\nyear,catch_t\n2000,5\n", "row 1: these numbers are above the header"),
        ('year,catch_t,note\n2000,5,"late\n2001,6,none\n', "row 2: .*quotation mark"),
        ("year,catch_t,unit\n2000,5,kt\n", "row 2: the unit is 'kt', but the heading says 't'"),
        ("year,area,catch_t\n2000,4T,5\n2001,,5\n", "row 3: the area is missing"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1\0\x81", "Save it as CSV"),
        (b"ann\xc3\xa9e,catch_t\n2000,5\xb5\n", "row 2: it is not in UTF-8"),
        (b"PK\x03\x04 cut short", "not a sound .xlsx"),
    ],
)
def test_ambiguity_is_refused_with_its_place(saved, content, message):
    with pytest.raises(InputError, match=rf"table\.csv: .*{message}"):
        read_catches(saved(content))


@pytest.mark.parametrize(("limit", "message"), [("LARGEST_BYTES", "MB"), ("MOST_ROWS", "2 rows")])
def test_a_table_past_a_limit_is_refused(saved, monkeypatch, limit, message):
    monkeypatch.setattr(sources, limit, 2)
    with pytest.raises(InputError, match=f"over the limit of .*{message}"):
        read_catches(saved("year,catch_t\n2000,5\n2001,6\n"))


def test_a_workbook_is_searched_for_its_one_table(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "book.xlsx"
    book.active.append(["Read me"])
    sheet = book.create_sheet("Data")
    for row in (["Landings"], [], [None, "Year", "Catch (t)"], [None, 2000, 1.234], [None, "2001", "2 500,5"]):
        sheet.append(row)
    book.save(path)
    assert read_table(path, [YEAR, CATCH]).frame["catch"].to_dict() == pytest.approx({4: 0.001234, 5: 2.5005})
    book.copy_worksheet(sheet)
    book.save(path)
    with pytest.raises(InputError, match="sheets Data, Data Copy"):
        read_table(path, [YEAR, CATCH])


def test_a_statlant_extract_needs_no_header(saved):
    rows = [f'{y},"{country}","3L","REDFISHES - RED",{t}' for y, country, t in [(2001, "A", 500), (2001, "B", 250)]]
    catches = read_catches(saved("\n".join(["STATLANT 21A", "Year: 2001", "", *rows])))
    assert catches.frame().sum(axis=1).to_dict() == {2001: 0.75}


def test_long_wide_and_data_frame_agree(saved):
    wide = read_indices(saved("year,spring_t,cpue,catch_t\n2001,2000,,9\n2000,1000,0.5,9\n"))
    long = "year,series,value,unit\n2000,spring,1,kt\n2001,SPRING,2000,t\n2000,cpue,0.5,t/h\n"
    frame = pd.DataFrame({"spring_kt": [1, 2], "cpue": [0.5, None]}, pd.Index([2000, 2001], name="year"))
    for other in (read_indices(saved(long)), read_indices(frame)):
        pd.testing.assert_frame_equal(other.frame(), wide.frame(), check_like=True)
    assert [series.in_kt for series in wide.series] == [True, False]
    assert "not read as indices: 'catch_t'" in " ".join(wide.notes)


@pytest.mark.parametrize(
    ("read", "file", "column", "factor", "count"),
    [
        (read_catches, "namibian_hake_1965_1988", "catch_kt", 1, 1),
        (read_indices, "namibian_hake_1965_1988", "cpue_index", 1, 1),
        (read_catches, "3ln_catch_1959_2007", "catch_t", 1e-3, 1),
        (read_catches, "statlant21a_landings_3lno_3ps_1960_2020", "landings_t", 1e-3, 4),
        (read_catches, "statlant21b_landings_by_division_month_2000_2014", "landings_t", 1e-3, None),
        (read_catches, "units12_catch_by_species_ram_1960_2010", "catch_t", 1e-3, 2),
        (read_indices, "nl_survey_biomass_3ps_3lno", "biomass_kt", 1, 8),
        (read_indices, "unit1_cpue_1981_2000", "cpue_t_per_hour", 1, 2),
        (read_indices, "3ln_indices_1959_2007", "value", None, 7),
    ],
)
def test_real_series_load_as_they_are(real_data, read, file, column, factor, count):
    path = real_data / f"{file}.csv"
    plainly, series = pd.read_csv(path), read(path).series
    expected = plainly[column] * (factor or np.where(plainly["unit"] == "t", 1e-3, 1))
    found = pd.concat([pd.Series(each.values, each.rows) for each in series]).sort_index()
    np.testing.assert_allclose(found, expected)
    assert count in (None, len(series))


def test_a_total_beside_its_parts_and_a_quota_are_not_catches(tmp_path):
    (tmp_path / "c.csv").write_text("Année;3L (t);3N (t);Total (t);Quota (t)\n2001;1000;2000;3000;5000\n", "utf-8")
    found = read_catches(tmp_path / "c.csv")
    assert found.frame().sum(axis=1).tolist() == [3]
    assert "'total' is the total of" in found.notes[0] and "'Quota (t)' (a catch limit)" in found.notes[1]


def test_a_column_of_unit_numbers_names_management_units(tmp_path):
    (tmp_path / "c.csv").write_text("Année;Unité;Captures (t)\n2001;1;1000\n2001;2;2000\n", "utf-8")
    assert read_catches(tmp_path / "c.csv").frame().loc[2001].to_dict() == {"unit1": 1, "unit2": 2}
