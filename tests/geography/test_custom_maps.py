"""Maps from users' files, and fish moving over fine grids."""

import json
import runpy

import distributions
import geopandas
import numpy as np
import pytest
import shapely
import xarray as xr
from places import ROOT
from shapely import box
from test_gulf_map import layer, quadrangle_km2
from worlds import pond, stock

import spatial_redfish as sr
from spatial_redfish.geography.cells import MAPS
from spatial_redfish.geography.custom import build_geography
from spatial_redfish.simulation.kernels import moving

HALVES = {"west": box(-10, 40, -9, 41), "east": box(-9, 40, -8, 41)}


def write_areas(path, areas=HALVES, crs="EPSG:4326", to=None, **options):
    table = geopandas.GeoDataFrame({"name": list(areas)}, geometry=list(areas.values()), crs=crs)
    (table.to_crs(to) if to else table).to_file(path, **options)
    return path


def write_depths(path, change=lambda z: z, **attrs):
    """A sea that deepens northward by 400 m a degree, and is 100 m deep at 40°N."""
    grid = xr.Dataset(coords={"lat": np.linspace(39.9, 41.1, 49), "lon": np.linspace(-10.1, -7.9, 89)})
    change(-100 - 400 * (grid.lat - 40) + 0 * grid.lon).assign_attrs(attrs).to_dataset(name="z").to_netcdf(path)
    return path


@pytest.mark.parametrize(
    ("file", "areas", "depths", "options"),
    [
        ("a.geojson", {}, {}, {}),
        ("a.gpkg", {"to": "EPSG:3857"}, {"change": lambda z: -z, "positive": "down"}, {}),
        ("a.shp", {"crs": None}, {"change": lambda z: -z}, {"crs": "EPSG:4326", "positive": "down"}),
        (
            "a.shp",
            {"areas": {"west": box(350, 40, 351, 41)}},
            {"change": lambda z: z.assign_coords(lon=z.lon % 360)},
            {},
        ),
    ],
)
@pytest.mark.filterwarnings("ignore:'crs' was not provided")
def test_every_form_of_the_same_sea_gives_the_closed_form(tmp_path, file, areas, depths, options):
    built = build_geography(write_areas(tmp_path / file, **areas), write_depths(tmp_path / "z.nc", **depths), **options)
    cell = layer(built, "cell")["west_deep"]
    assert cell["area_km2"] == pytest.approx(quadrangle_km2(1, 40.375, 41), rel=1e-3)
    assert cell["depth_deciles"] == pytest.approx(np.linspace(250, 500, 11), abs=8)  # a grid step is 6.7 m


@pytest.mark.parametrize(
    ("areas", "depths", "message"),
    [
        ({"crs": None}, {}, "a.shp: it states no coordinate reference system"),
        ({"areas": {"utm": box(5e5, 4e6, 6e5, 5e6)}}, {}, "a.shp: its coordinates do not fit"),
        ({"areas": {**HALVES, "mid": box(-9.5, 40, -9, 41)}}, {}, "'west' and 'mid' overlap by 100%"),
        ({"areas": {"bow": shapely.Polygon([(-10, 40), (-9, 41), (-9, 40), (-10, 41)])}}, {}, "'bow' is not a valid"),
        ({"areas": {"buoy": shapely.Point(-9, 40)}}, {}, "'buoy' is not a polygon"),
        ({"areas": {"fiji": box(175, -20, 185, -15)}}, {}, "'fiji' crosses 180°"),
        ({"areas": {"deep": HALVES["west"]}}, {}, "'deep' is also the name of a depth band"),
        ({"areas": {"wide": box(-10, 40, -5, 41)}}, {}, "z.nc: 5.% of 'wide' lies off the grid"),
        ({"areas": {"far": box(60, 0, 61, 1)}}, {}, "z.nc: it does not cover"),
        ({}, {"change": lambda z: -z}, "z.nc: .* may be depths and not elevations"),
        ({}, {"change": lambda z: z.where(z.lon < -8.9)}, "z.nc: .* depths in 'east' are missing"),
        ({}, {"change": lambda z: z / 100}, "holds no sea of that depth"),
        ({}, {"units": "fathoms"}, "z.nc: 'z' is in fathoms"),
    ],
)
@pytest.mark.filterwarnings("ignore:'crs' was not provided")
def test_faulty_sources_are_refused_by_name(tmp_path, areas, depths, message):
    sources = write_areas(tmp_path / "a.shp", **areas), write_depths(tmp_path / "z.nc", **depths)
    with pytest.raises(sr.InputError, match=message):
        build_geography(*sources, out=tmp_path / "map.geojson")
    assert not (tmp_path / "map.geojson").exists()


def test_the_command_says_what_it_mended_and_overwrites_nothing(cli, tmp_path):
    write_areas(tmp_path / "a.geojson", {"west": box(-10, 40, -8.995, 41), "east": HALVES["east"]})
    write_depths(tmp_path / "z.nc", lambda z: z.where((z.lon < -8.2) | (z.lat < 40.8), -32767))
    command = "geography a.geojson --depths z.nc --bands top=0-50,rest=50-600 --out"
    printed = cli(command, "map.geojson", "--preview", "map.png")
    assert all(note in printed for note in ("Overlaps", "taken for land in east", "no sea floor in west_top"))
    assert (tmp_path / "map.png").read_bytes().startswith(b"\x89PNG")
    assert "ask to --overwrite" in cli(command, "map.geojson", fails=True)
    assert "the file of polygons" in cli(command, "a.geojson", "--overwrite", fails=True)


def test_real_strata_keep_their_stated_areas(real_data):
    file = real_data / "strata_northern_gulf.geojson"
    stated = geopandas.read_file(file).set_index("stratum").area_km2[[401, 407, 803, 809]]
    only = [str(stratum) for stratum in stated.index]
    built = build_geography(file, real_data / "bathymetry.nc", column="stratum", only=only, bands={"all": (1, 900)})
    assert [layer(built, "cell")[f"{name}_all"]["area_km2"] for name in only] == pytest.approx(list(stated), rel=0.03)


def released(tmp_path, wall_to, height=50, **rule):
    """Fish released in the south-west, beside a wall along 9°W; their cells' positions; and a function to move them."""
    depths = write_depths(tmp_path / "z.nc", lambda z: z.where((abs(z.lon + 9) > 0.03) | (z.lat > wall_to), height))
    areas = write_areas(tmp_path / "a.gpkg", {"sea": box(-10, 40, -8, 41)})
    build_geography(areas, depths, bands={"all": (90, 600)}, cell_km2=700, out=tmp_path / "map.geojson")
    scenario = pond(geography={"map": str(tmp_path / "map.geojson")}, stocks={"fish": stock(movement={"all": rule})})
    model = sr.build_model(scenario)
    fish, cells = model.stocks["fish"].population, model.world.cells
    fish.write()[:] = 0
    fish.write()[:, np.hypot(*(cells.position - (-9.2, 40)).T).argmin()] = 1

    def move():
        model.stocks["fish"].move()
        return fish.read()[fish.rows[0], :, 0].copy()

    return cells, move


def test_fish_swim_round_a_wall_and_never_through_it(tmp_path):
    cells, move = released(tmp_path, 40.7, mixing=0.0, neighbour_steps=1)
    history = np.array([move() for _ in range(15)])
    assert history[-1].all() and history.sum(axis=1) == pytest.approx(1)
    arrival, (longitude, latitude) = (history > 0).argmax(axis=0), cells.position.T
    beyond = longitude > -9
    past_its_end = np.array([cell["shape"].bounds[3] > 40.7 for cell in layer(cells.layers, "cell").values()])
    assert 0 < arrival[past_its_end].min() < arrival[beyond & ~past_its_end].min()
    assert arrival[beyond & (latitude < 40.2)].min() >= arrival[beyond].min() + 2


def test_repeated_steps_reach_the_habitat_distribution(tmp_path):
    cells, move = released(tmp_path, 40.7, mixing=0.0, neighbour_steps=1000, depth=350.0)
    habitat = cells.area_km2 * np.exp(-(((cells.depth_m - 350) / 100) ** 2) / 2)
    assert [move() for _ in range(3)][-1] == pytest.approx(habitat / habitat.sum(), rel=1e-6)


@pytest.mark.parametrize("pooling", ["all", "surplus"])
def test_no_fish_reach_a_sea_that_land_cuts_off(tmp_path, pooling):
    cells, move = released(tmp_path, 50, neighbour_steps=20, pooling=pooling)
    fish, beyond = move(), cells.position[:, 0] > -9
    assert fish[~beyond].all() and not fish[beyond].any() and fish.sum() == pytest.approx(1)


@pytest.mark.parametrize(("mixing", "across"), [(0.0, 0), (1.0, 0.5)])
def test_only_migrants_cross_a_bank_too_shallow_to_live_on(tmp_path, mixing, across):
    cells, move = released(tmp_path, 50, height=-20, mixing=mixing, neighbour_steps=20)
    assert move()[cells.position[:, 0] > -9].sum() == pytest.approx(across, rel=0.01)


def test_listed_cells_that_no_neighbours_join_are_separate_seas():
    cells = {"a": {}, "b": {"neighbours": ["a"]}, "lake": {}}
    fish = stock(movement={"all": {"shares": {"b": 0.5, "lake": 0.5}}})
    fish["recruitment"]["nursery"] = {"a": 1.0}
    run = sr.simulate(pond(geography={"cells": cells}, stocks={"fish": fish}), replicates=1)
    assert run.biomass.sel(cell="b").all() and not run.biomass.sel(cell=["a", "lake"]).any()


def test_pooling_the_surplus_gives_zones_the_same_totals_and_moves_only_the_difference():
    random, zone, leaving = np.random.default_rng(1), np.arange(12) % 3, np.array([0.8, 0.3])
    before, destinations = random.random((1, 12, 2)), random.dirichlet(np.ones(12), 2).T.copy()
    after = before.copy()
    moving.migrate_surplus(after, np.arange(1), leaving, destinations, zone, 0 * zone)
    members = np.eye(3)[zone].T
    pooled = (1 - leaving) * before[0] + leaving * destinations * before[0].sum(axis=0)
    assert members @ after[0] == pytest.approx(members @ pooled)
    assert members @ abs(after - before)[0] == pytest.approx(abs(members @ (pooled - before[0])))


def test_gulf_grid_nests_in_the_eight_cells_without_slivers():
    coarse, fine = (json.loads((MAPS / f"{name}.geojson").read_text()) for name in ("gulf", "gulf-grid"))
    cells, land = layer(fine, "cell"), layer(fine, "land")[None]["shape"]
    assert len(cells) >= 400 and min(cell["area_km2"] for cell in cells.values()) > 150
    for zone in layer(coarse, "cell").values():
        inside = [cell for cell in cells.values() if (cell["area"], cell["band"]) == (zone["area"], zone["band"])]
        assert sum(cell["area_km2"] for cell in inside) == pytest.approx(zone["area_km2"], abs=1e-6)
        assert (shapely.union_all([cell["shape"] for cell in inside]) ^ zone["shape"]).area < 0.01 * zone["shape"].area
    for cell in cells.values():
        assert all(cell["shape"].distance(cells[name]["shape"]) < 0.002 for name in cell["neighbours"])
    assert (shapely.union_all([cell["shape"] for cell in cells.values()]) & land).area < 0.005


def test_gulf_grid_summed_to_eight_cells_tells_the_story_of_gulf():
    coarse, fine = (sr.simulate(name, procedure="mp45", replicates=2) for name in ("gulf", "gulf-grid"))

    def shares(run):
        biomass = run.biomass.sel(stock=["mentella", "fasciatus"]).groupby(["area", "band"]).sum()
        return biomass / biomass.sum(["area", "band"])

    apart = shares(fine) - shares(coarse)
    gaps = {"cell": abs(apart).max(), "area": abs(apart.sum("band")).max()}
    gaps |= {name: abs(fine[name] / coarse[name] - 1).max() for name in ("ssb", "index")}
    gaps["catch"] = abs(fine.catch.sum() / coarse.catch.sum() - 1)
    print({name: round(float(gap), 4) for name, gap in gaps.items()})
    assert gaps["cell"] < 0.06 and gaps["area"] < 0.01 and gaps["catch"] < 0.002
    assert gaps["ssb"] < 0.02 and gaps["index"] < 0.02


def test_the_grid_has_the_real_shares_by_area_except_in_the_winters_of_the_1990s(real_data):
    found = distributions.compare(real_data)
    gaps = {period[:11]: (each.model - each.tows)[:3].abs().max() for period, each in found.items()}
    assert gaps.pop("Winter 1990") > 15 and len(gaps) == 5 and max(gaps.values()) < 7


def test_island_cod_are_caught_where_they_spawn_and_feed():
    by_place = runpy.run_path(str(ROOT / "scenarios" / "island_cod.py"))["by_place"]
    assert by_place.sum().sum() == pytest.approx(10)
    assert by_place.spawning["west", "shelf"] > 0.9 * by_place.spawning.sum()
    assert by_place.feeding.xs("slope", level="band").sum() > 0.7 * by_place.feeding.sum()


def test_a_feature_that_cannot_be_read_is_not_dropped_in_silence(tmp_path):
    areas = write_areas(tmp_path / "a.geojson")
    areas.write_text(areas.read_text().replace('"Feature"', '"Feature "', 1))
    with pytest.raises(sr.InputError, match="only 1 of 2 features"):
        build_geography(areas, write_depths(tmp_path / "z.nc"))


@pytest.mark.parametrize("form", ["NETCDF3_CLASSIC", "NETCDF3_64BIT", "NETCDF4"])
@pytest.mark.parametrize("lost", [16, 2000])
def test_a_cut_off_depth_grid_is_refused(tmp_path, form, lost):
    write_areas(areas := tmp_path / "a.geojson")
    write_depths(tmp_path / "z.nc")
    xr.load_dataset(tmp_path / "z.nc").to_netcdf(whole := tmp_path / "whole.nc", format=form)
    build_geography(areas, depths=whole)
    (tmp_path / "cut.nc").write_bytes(whole.read_bytes()[:-lost])
    with pytest.raises(sr.InputError, match=r"cut\.nc: (it is cut off|cannot read)"):
        build_geography(areas, depths=tmp_path / "cut.nc")


def test_an_area_across_the_date_line_is_refused_as_such(tmp_path):
    write_areas(tmp_path / "a.geojson", {"west": box(-2.2e6, 4e5, -1.2e6, 9e5)}, crs="EPSG:3338")
    write_depths(tmp_path / "z.nc")
    with pytest.raises(sr.InputError, match="'west' crosses 180°"):
        build_geography(tmp_path / "a.geojson", depths=tmp_path / "z.nc")
