"""Which columns and rows of a yearly table are series, and which are totals. All data are made up."""

import numpy as np
import pandas as pd
import pytest

import spatial_redfish as sr
from spatial_redfish.tables.series.lengths import read_lengths
from spatial_redfish.tables.series.reader import read_catches, read_indices

pytestmark = pytest.mark.filterwarnings("error::spatial_redfish.errors.InputWarning")
YEARS = np.arange(2001, 2009)
A, B, C, NOISE = np.random.default_rng(1).uniform(10, 90, (4, len(YEARS))).round(1)


def table(**columns):
    return pd.DataFrame({"year": YEARS, **columns})


def long(label, value="catch_t", **series):
    return pd.concat([table(**{label: name, value: x}) for name, x in series.items()]).dropna()


def names(found):
    return [each.name for each in found.series]


def tonnes(found):
    return 1000 * found.frame().sum(axis=1).to_numpy()


NOT_INDICES = (
    "lci; UCI; Lower95; upper_95; Biomass low; hi; q025; 97.5%; 95% CI (upper); StdErr; logSD; cv1; Variance; "
    "IC inf; Borne supérieure; Écart-type; Erreur standard; biomass_min_kt; discards_t; Rejets (t); bycatch; n; "
    "n_tows; Nombre de traits; nHauls; Sample size; Stations; Unnamed: 0; RowID; bottom_temp_c; Température; SST; "
    "NAO index; Mean depth (m); mean_length_cm; Effort (hours); Jours de pêche; TAC; TPA (t); catch_limit_t; F; "
    "exploitation rate; harvest_rate; fitted; price; Yield; Débarquements (t); area_km2; prop_mature"
)


@pytest.mark.parametrize("heading", NOT_INDICES.split("; "))
@pytest.mark.parametrize("form", ["wide", "long"])
def test_a_heading_shows_what_is_no_index(heading, form):
    series = {"Biomass": A, heading: NOISE}
    found = read_indices(table(**series) if form == "wide" else long("variable", "value", **series))
    np.testing.assert_allclose(found.frame().to_numpy().T, [A])
    assert any("not read as indices" in note and f"'{heading}' (" in note for note in found.notes)


@pytest.mark.parametrize(
    "heading",
    ["Catch per unit effort", "kg/tow", "number_per_tow", "age2_index", "deep_water_biomass_t", "Relevé acoustique"],
)
def test_other_indices_load_beside_a_plain_one(heading):
    assert len(read_indices(table(cpue=A, **{heading: B})).series) == 2


def test_names_of_the_users_own_load_and_are_doubted_only_beside_a_plain_one():
    own = {"upper_gulf_kt": A, "lower_estuary_kt": B, "Teleost": C}
    assert len(read_indices(table(**own)).series) == 3
    with pytest.warns(
        sr.InputWarning,
        match="beside 'cpue', these were read as indices too, though their names do not say so: 'Teleost'",
    ):
        assert names(read_indices(table(cpue=A, Teleost=B))) == ["cpue", "teleost"]
    assert names(read_indices(sr.Table(table(cpue=A, Teleost=B), ignore="Teleost"))) == ["cpue"]
    assert names(read_indices(sr.Table(table(cpue=A, Teleost=B, SST=C), series=["Teleost", "SST"]))) == [
        "teleost",
        "sst",
    ]


@pytest.mark.parametrize(
    "others",
    [
        {"index": np.arange(8)},
        {"k": YEARS - 1950},
        {"foo": NOISE - 50},
        {"foo": np.log(A).round(3)},
        {"foo": A - NOISE / 10 - 3, "bar": A + NOISE / 10 + 3},
        {"foo": A / (1 + NOISE / 100), "bar": A * (1 + NOISE / 100)},
    ],
)
def test_the_numbers_show_what_is_no_index(others):
    assert names(read_indices(table(survey_biomass=A, **others))) == ["survey_biomass"]


def test_the_catch_is_never_an_index_too():
    both = table(taken_t=A, cpue=B)
    assert names(read_indices(both, beside=read_catches(both))) == ["cpue"]
    with pytest.raises(sr.InputError, match="no column holds indices"):
        read_indices(table(taken_t=A), beside=read_catches(both))


def test_landings_are_not_added_to_the_catch_that_holds_them():
    np.testing.assert_allclose(tonnes(read_catches(table(landings_t=A, discards_t=B, catch_t=A + B))), A + B)
    np.testing.assert_allclose(tonnes(read_catches(table(landings_t=A, discards_t=B))), A)
    chosen = sr.Table(table(landings_t=A, discards_t=B, tac_t=C), series=["landings", "discards_t"], sum="all")
    np.testing.assert_allclose(tonnes(read_catches(chosen, one=True)), A + B)
    for rivals in (table(landings_t=A, catch_t=A + B), table(official_landings_t=A, ices_landings_t=B)):
        with pytest.raises(sr.InputError, match="could each be the catch"):
            read_catches(rivals)


@pytest.mark.parametrize("total", ["Total", "All gears", "Ensemble", "Grand total", "TOUS"])
@pytest.mark.parametrize("one", [False, True])
def test_a_total_is_never_added_to_its_parts(total, one):
    parts = {"trawl": A.round(), "seine": B.round(), "line": C.round(), total: (A + B + C).round()}
    for frame in (long("gear", **parts), table(**{f"{name} (t)": x for name, x in parts.items()})):
        found = read_catches(frame, one=one)
        assert len(found.series) == (1 if one else 3)
        np.testing.assert_allclose(tonnes(found), A + B + C, atol=1.5)


def test_a_subtotal_is_known_by_its_numbers():
    frame = long("division", **{"3L": A, "3N": B, "3LN": A + B, "3O": C, "Total": A + B + C})
    with pytest.warns(sr.InputWarning, match="'3LN' is the total of"):
        assert names(read_catches(frame)) == ["3L", "3N", "3O"]
    assert len(read_catches(sr.Table(frame, series=["3L", "3N", "3LN"])).series) == 3


def test_the_margins_of_a_two_way_table_count_once():
    cells = {("a", "x"): A, ("a", "y"): B, ("b", "x"): C, ("b", "y"): NOISE}
    rows = [
        table(
            area=area,
            gear=gear,
            catch_t=sum(x for (i, j), x in cells.items() if area in (i, "All") and gear in (j, "All")),
        )
        for area in ("a", "b", "All")
        for gear in ("x", "y", "All")
    ]
    for source, one in (
        (pd.concat(rows), False),
        (pd.concat(rows), True),
        (sr.Table(pd.concat(rows), sum="gear"), False),
    ):
        np.testing.assert_allclose(tonnes(read_catches(source, one=one)), A + B + C + NOISE)


def test_a_total_stands_where_its_parts_are_missing_or_short():
    late = np.where(YEARS > 2004, 1, np.nan)
    np.testing.assert_allclose(tonnes(read_catches(table(a_t=A * late, b_t=B * late, total_t=A + B))), A + B)
    with pytest.warns(sr.InputWarning, match="'total' is more than 'canada'"):
        np.testing.assert_allclose(tonnes(read_catches(table(canada_t=A, total_t=A + B))), A + B)
    with pytest.raises(sr.InputError, match=r"'total' is less than .* in 2001–2008"):
        read_catches(table(a_t=A, b_t=B, total_t=A))


def test_unrelated_series_are_never_taken_for_totals():
    random = np.random.default_rng(2)
    for _ in range(40):
        values = random.lognormal(random.uniform(2, 6, (6, 1)), 0.4, (6, len(YEARS))).round()
        assert len(read_catches(long("fleet", **dict(zip("abcdef", values, strict=True)))).series) == 6


def test_totals_among_indices_and_lengths_count_once():
    assert names(read_indices(table(cod_kt=A, hake_kt=B, total_kt=A + B))) == ["cod", "hake"]
    by_sex = long("sex", "number", male=A, female=B, total=A + B).assign(length_cm=20)
    assert set(read_lengths(by_sex).frame["series"]) == {"male", "female"}
    np.testing.assert_allclose(read_lengths(sr.Table(by_sex, sum="sex")).frame["number"], A + B)


def test_a_sum_of_indices_leaves_out_years_that_lack_a_part():
    frame = long("area", "biomass_kt", north=A, south=np.where(YEARS == 2003, np.nan, B))
    with pytest.warns(sr.InputWarning, match="leaves out 2003"):
        (summed,) = read_indices(sr.Table(frame, sum="area")).series
    np.testing.assert_allclose(summed.values, (A + B)[YEARS != 2003])
    with pytest.raises(sr.InputError, match="only if each is a mass"):
        read_indices(sr.Table(table(cpue=A, index=B), sum="all"))


def test_an_index_with_a_year_of_low_coverage_is_doubted():
    frame = table(biomass_kt=A, fished_area_share=np.where(YEARS == 2004, 0.5, 1))
    with pytest.warns(sr.InputWarning, match="covered less than usual in 2004"):
        read_indices(frame)
    assert 2004 not in read_indices(sr.Table(frame, where="fished_area_share>=0.8")).series[0].years


def test_advice_rests_on_the_biomass_alone():
    def limit(**columns):
        return sr.advise(table(**columns), projection=False)["catch_limit"]

    assert limit(biomass_kt=A, lci=A / 2, uci=3 * A) == limit(biomass_kt=A)
    with pytest.warns(sr.InputWarning, match="'foo'"):
        assert limit(biomass_kt=A, foo=B) == limit(biomass_kt=A)
