import numpy as np
import pandas as pd
import pytest

from spatial_redfish.errors import InputError
from spatial_redfish.prepare.cohorts import remove_cohorts
from spatial_redfish.tables.series.lengths import read_lengths


@pytest.fixture
def read(tmp_path):
    def from_text(text):
        (tmp_path / "lengths.csv").write_text(text, encoding="cp1252")
        return read_lengths(tmp_path / "lengths.csv")

    return from_text


@pytest.mark.parametrize(
    "text",
    [
        "year,vessel,length_cm,mean_number\n2001,B,8,4\n2000,A,7.5,1.5\n2000,A,8,2000\n",
        "Fréquences\n\nAnnée;Longueur (mm);Effectif\n2000;75;1,5\n2000;80;2 000\n2001;80;4\n",
        "Longueur (cm);2000;2001\n7,5;1,5;\n8;2 000;4\n",
        "year\t7.5\t8\n2000\t1.5\t2000\n2001\tNA\t4\n",
        "Année;75 mm;80 mm\n2000;1,5;2000\n2001;0;4\n",
    ],
)
def test_every_form_gives_the_same_numbers(read, text):
    assert read(text).matrices()["all"].to_dict("index") == {2000: {7.5: 1.5, 8: 2000}, 2001: {7.5: 0, 8: 4}}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("year,length,number\n2000,7,1\n", "row 1: 'length' has no unit"),
        ("year,length_cm,number\n2000,7,1\n2000,7,2\n", "row 3: .* also in row 2"),
        ("year,length_cm,number\n2000,7,-1\n", "row 2.* below 0"),
        ("year,length_cm,a,b\n2000,7,1,2\n", "'a' and 'b' could each"),
        ("year,100,200\n2000,1,2\n", "'200' has no unit"),
        ("year,39,40+\n2000,1,2\n", r"'40\+' is not one length"),
        ("length_cm,2000,2000\n7,1,2\n", "heads two columns"),
        ("length_cm,98,99\n7,1,2\n", "not a year"),
        ("year,catch_t\n2000,1\n", "no column 'length_cm'"),
    ],
)
def test_doubtful_lengths_are_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("file", "count"), [("unit1_survey_length_frequency_1990_2018", 1), ("3ln_length_compositions_1990_2007", 3)]
)
def test_real_lengths_load_as_they_are(real_data, file, count):
    plainly, found = pd.read_csv(real_data / f"{file}.csv"), read_lengths(real_data / f"{file}.csv")
    np.testing.assert_allclose(np.sort(found.frame["number"]), np.sort(plainly.iloc[:, -1]))
    assert len(found.matrices()) == count


def test_cohorts_give_way_to_the_years_beside_them():
    years = pd.Index(range(1990, 2012), name="year")
    residents = pd.DataFrame({cm: (years - 1980.0) * cm for cm in range(5, 21)}, years)
    seen, expected = residents.copy(), residents.copy()
    seen.loc[[*range(1990, 1994), *range(2005, 2009)], 7:17] += 1000
    expected.loc[1990:1993, 7:17] = 14.0 * np.arange(7, 18)
    expected.loc[2005:2008, 7:17] = 26.5 * np.arange(7, 18)
    result = remove_cohorts(seen)
    np.testing.assert_allclose(read_lengths(result).matrices()["all"], expected)
    np.testing.assert_allclose(result["number"] + result["removed"], seen.stack())
    assert "1994 alone" in result.attrs["notes"][-2]
    with pytest.raises(InputError, match="every year"):
        remove_cohorts(seen.loc[2005:2008])
