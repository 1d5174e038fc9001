"""Files that could be misread without a sign."""

from itertools import permutations

import openpyxl
import pytest

from spatial_redfish.errors import InputError
from spatial_redfish.tables.series.reader import read_catches


@pytest.fixture
def read(tmp_path):
    def from_text(text):
        (tmp_path / "catch.csv").write_text(text, encoding="cp1252")
        return read_catches(tmp_path / "catch.csv")

    return from_text


def test_a_statlant_extract_is_read_in_every_order(read):
    rows = [("2001", "Canada", "3L", "SÉBASTE - RED", "1999"), ("2002", "Canada", "3L", "SÉBASTE - RED", "12,5")]
    for order in permutations(range(5)):
        found = read("STATLANT 21A;;;;\nYear;2001;;;\n" + "\n".join(";".join(row[n] for n in order) for row in rows))
        assert found.series[0].labels == {"country": "Canada", "division": "3L", "species": "SÉBASTE - RED"}
        assert found.frame().iloc[:, 0].to_dict() == pytest.approx({2001: 1.999, 2002: 0.0125})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2001,CAN,3L,RED,1999\n", "row 1: .* which column is the year"),
        ("2001,CAN,3L,XYZ,5\n", "which column is the species"),
        ("Catches in kg\n2001,CAN,3L,RED,5\n", "other than tonnes"),
        ("Campagne;Pays;Div;Espèce;Poids\n2001;CAN;3L;RED;5\n", "row above"),
        ("2001,CAN,Unknown,RED,5\n2001,CAN,3L,RED,5\n", "row above"),
        ("Year: 2001\n2001,CAN,3L,RED,6,19\n", "put a header"),
        ("2001,3L,RED,19\n", "Put a header"),
        ("Captures (t);Année\n#REF!;2000\n1;2001\n", "row 2.*#REF!"),
        ("Année;Captures (t)\n####;1\n2001;1\n", "row 2.*####"),
        *((f"Année;Captures ({unit})\n2000;1\n", "no known unit") for unit in ("millions de t", "10³ t", "000 kg")),
    ],
)
def test_doubt_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("unit", "kt"), [("tonnes métriques", 0.002), ("milliers t", 2), ("thousands of tonnes", 2), ("1 000 t", 2)]
)
def test_units_in_words(read, unit, kt):
    assert read(f"Année;Captures ({unit})\n2000;2\n2001;s/o\n").series[0].values.tolist() == [kt]


def test_no_row_is_dropped_in_silence(read, tmp_path):
    found = read("Captures (t);Année\n1;2000\n#5;2001\n#N/A;2002\n")
    assert found.last_year == 2002
    assert "begin with #: 1, from row 3" in found.notes[0]
    book = openpyxl.Workbook()
    for row in (["year", "catch_t"], [2000, "=1+1"], [2001, 2]):
        book.active.append(row)
    book.save(tmp_path / "catch.xlsx")
    assert "never calculated, as in B2" in read_catches(tmp_path / "catch.xlsx").notes[0]
