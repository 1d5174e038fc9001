"""Ordinary shapes of table, and the options with which a user says how to read one. All data are made up."""

import json
from pathlib import Path

import pytest

import spatial_redfish as sr
from spatial_redfish.tables.series.reader import read_catches, read_indices

EXPECTED = {2001: 1.0, 2002: 2.5, 2003: 4.0}
GEARS = "year,Engin,month,catch_t\n2001,Chalut à panneaux,01,1\n2001,ligne,7,2\n2002,ligne,7,4\n2003,ligne,NA,8\n"


@pytest.fixture
def saved(tmp_path):
    def save(text, name="table.csv", **how):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return sr.Table(tmp_path / name, **how)

    return save


@pytest.mark.parametrize(
    "text",
    [
        "time,catch_t\n2001,1000\n2002,2500\n2003,4000\n",
        "YEAR,LANDINGS,CPUE\nyr,MT,MT/HR\n2001,1000,3\n2002,2500,2\n2003,4000,1\n",
        "Année;Captures\n;(milliers de t)\n2001;1\n2002;2,5\n2003;4\n",
        "year,catch_grams\n2001,1e9\n2002,2.5e9\n2003,4e9\n",
        "Item,2001,2002,2003,Mean\nCatch (t),1000,2500,4000,2500\nCPUE,3,2,1,2\nTAC (t),9,9,9,9\n",
        "Landings (t)\nDivision,2003,2002,2001\n3L,3000,2000,300\n3N,1000,500,700\nTotal,4000,2500,1000\n",
        ",unit,X2001,X2002,X2003\nLandings,kt,1,2.5,4\n",
        *(
            "".join(f"{year},{names},{1000 * kt:g}\n" for year, kt in EXPECTED.items())
            for names in ("3L,Yellowtail flounder,YEL", "Canada,3L,Atlantic cod,COD")
        ),
    ],
)
def test_each_shape_gives_the_same_catches(saved, text):
    assert read_catches(saved(text)).frame().sum(axis=1).to_dict() == pytest.approx(EXPECTED)


def test_a_numeric_species_code_is_not_the_catch(saved):
    found = read_catches(saved("".join(f"{2000 + n},3L,Redfishes,103,{n}00\n" for n in range(1, 6))))
    assert found.series[0].values == pytest.approx([0.1, 0.2, 0.3, 0.4, 0.5])


def test_rows_of_an_across_table_are_told_apart(saved):
    table = saved("Item,2001,2002,2003\nCatch (t),1000,2500,4000\nCPUE,3,2,1\nCPUE s.e.,1,1,1\n")
    assert read_indices(table).frame().to_dict() == {"CPUE": {2001: 3, 2002: 2, 2003: 1}}


def test_a_header_without_a_year_is_shown(saved):
    with pytest.raises(sr.InputError, match="row 1: there is no column 'year' among when, catch_t"):
        read_catches(saved("when,catch_t\n2001,1\n"))
    assert read_catches(saved("when,catch_t\n2001,1\n", columns={"year": "when"})).last_year == 2001


def test_missing_codes_count_only_when_named(saved):
    text = "year,cpue\n2001,-9\n2002,5\n2003,-999.0\n2004,9999\n"
    with pytest.raises(sr.InputError, match=r"(?s)2 rows need.*row 2.*--missing=-9 .*row 4.*--missing=-999 "):
        read_indices(saved(text))
    with pytest.warns(sr.InputWarning, match="'cpue' is 9999 in row 5"):
        read_indices(saved(text, missing=[-9, -999]))
    assert read_indices(saved(text, missing=[-9, -999, "cpue=9999"])).frame()["cpue"].to_dict() == {2002: 5}


@pytest.mark.parametrize(
    ("where", "tonnes"),
    [
        ("engin=CHALUT A PANNEAUX", 1),
        ("Engin!=ligne", 1),
        ("month=1", 1),
        ("month=1..6,7", 7),
        ("month>1", 6),
        ("month=NA", 8),
        (["year>=2002", "year<2003"], 4),
    ],
)
def test_conditions_keep_their_rows(saved, where, tonnes):
    table = saved(GEARS, where=where, ignore="month", sum="all")
    assert read_catches(table).frame().sum().item() == pytest.approx(tonnes / 1000)


@pytest.mark.parametrize(
    ("how", "message"),
    [
        ({"where": "engine=ligne"}, "no column 'engine'.*Did you mean 'Engin'"),
        ({"where": "Engin=lignes"}, "no row has 'lignes'. Did you mean 'ligne'"),
        ({"where": "Engin>3"}, "has no order"),
        ({"where": "ligne"}, "not a condition"),
        ({"where": ["year=2003", "month=7"]}, "no row meets all"),
        ({"ignore": "seine"}, "no series 'seine'"),
        ({"series": "seine", "where": "year<2003"}, "no series 'seine'"),
        ({"sum": "port"}, "no column 'port' to sum over"),
        ({"sum": "year"}, "does not tell series apart"),
    ],
)
def test_an_instruction_takes_effect_or_is_refused(saved, how, message):
    with pytest.raises(sr.InputError, match=message):
        read_catches(saved(GEARS, **how))


def test_options_reach_the_files_that_they_name(cli):
    """The catches come from a Schaefer stock with r 0.4 and K 30 kt."""
    biomass, catch, index = 30_000.0, ["year,division,quarter,catch_t"], ["year,stn_count,cpue,sonar"]
    for n, taken in enumerate([1200, 2500, 3800, 4500, 5000, 4800, 3000, 2000, 1500, 1000, 1000, 1200]):
        catch += [f"{2001 + n},3L,1,{taken / 4}", f"{2001 + n},3N,1,{taken / 4}", f"{2001 + n},3N,2,{taken / 2}"]
        catch.append(f"{2001 + n},4X,1,-9")
        index.append(f"{2001 + n},{n % 3},{biomass / 20 if n != 4 else -9},{n % 5 + 1}")
        biomass += 0.4 * biomass * (1 - biomass / 30_000) - taken
    Path("catch.csv").write_text("\n".join(catch), encoding="utf-8")
    Path("index.csv").write_text("\n".join(index), encoding="utf-8")
    command = "fit schaefer --catch catch.csv --index index.csv --bootstrap 0 --json --missing=-9 --where division!=4X"
    for more in (
        "--sum division --sum quarter --index-series cpue",
        "--sum quarter --sum catch:all --ignore sonar --ignore stn_count",
    ):
        estimates = json.loads(cli(f"{command} {more}"))["estimates"]
        assert (estimates["r"]["value"], estimates["K"]["value"]) == pytest.approx((0.4, 30), rel=1e-3)
    assert "no column 'port'" in cli(f"{command} --where port=Gaspé", fails=True)
    assert "catch:all or index:all" in cli(f"{command} --sum all", fails=True)
