import json
from dataclasses import replace
from importlib.resources import files
from itertools import combinations

import geopandas
import numpy as np
import pytest
import shapely
import xarray as xr
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from places import ROOT
from shapely.geometry import shape

from spatial_redfish.errors import InputError
from spatial_redfish.figures.maps.drawing import draw_map
from spatial_redfish.geography.boundaries import Boundaries, Frame, Region, read_boundaries
from spatial_redfish.geography.build import area_km2, build_map, depth_band, write_map
from spatial_redfish.geography.sources import read_depths, read_land

BOUNDARIES = ROOT / "gis" / "boundaries.toml"
MAP = files("spatial_redfish.geography") / "maps" / "gulf.geojson"
NAFO_UNIT_AREAS = {
    "upper_gulf": "4S|4T|4R[abc]",
    "southern_4r": "4Rd",
    "cabot_strait": "3Pn|4Vn",
    "laurentian_channel": "3Ps|4Vs|4W[fgj]",
    "grand_banks": "3O",
}
# Measured on a 1′ GEBCO-derived grid inside DFO's polygons.
REFERENCE_KM2 = {
    "upper_gulf_shallow": 57_100,
    "upper_gulf_deep": 48_100,
    "southern_4r_shallow": 2_000,
    "southern_4r_deep": 2_600,
    "cabot_strait_shallow": 10_500,
    "cabot_strait_deep": 17_100,
    "laurentian_channel_shallow": 47_300,
    "laurentian_channel_deep": 30_100,
    "grand_banks": 11_600 + 3_000,
}


def layer(layers, *kinds):
    return {
        feature["properties"].get("name"): feature["properties"] | {"shape": shape(feature["geometry"])}
        for feature in layers["features"]
        if feature["properties"]["kind"] in kinds
    }


@pytest.fixture(scope="module")
def gulf():
    return json.loads(MAP.read_text(encoding="utf-8"))


def test_the_packaged_map_is_small_credited_and_valid(gulf):
    assert len(MAP.read_bytes()) < 250_000
    assert gulf["format"] == 1
    assert "ETOPO5" in gulf["credit"] and "Natural Earth" in gulf["credit"]
    assert list(layer(gulf, "cell", "destination")) == list(REFERENCE_KM2)
    assert all(shape(feature["geometry"]).is_valid for feature in gulf["features"])


def test_cells_lie_at_sea_in_their_area_and_band_without_overlap(gulf):
    plan, cells, land = read_boundaries(BOUNDARIES), layer(gulf, "cell"), layer(gulf, "land")[None]["shape"]
    for cell in cells.values():
        least, greatest = plan.bands[cell["band"]]
        assert least < cell["depth_m"] < greatest
        assert cell["shape"].contains(shapely.Point(cell["longitude"], cell["latitude"]))
        for outside in (cell["shape"] - plan.areas[cell["area"]].outline, cell["shape"] & land):
            assert outside.area < 0.002 * cell["shape"].area
    for one, other in combinations(cells.values(), 2):
        assert (one["shape"] & other["shape"]).area < 1e-3


def test_fish_reach_unit_2_only_through_cabot_strait(gulf):
    cells = layer(gulf, "cell")
    for name, cell in cells.items():
        assert all(name in cells[other]["neighbours"] for other in cell["neighbours"])
    assert cells["laurentian_channel_deep"]["neighbours"] == [
        "cabot_strait_deep",
        "laurentian_channel_shallow",
    ]
    assert {"upper_gulf_deep", "southern_4r_deep"} < set(cells["cabot_strait_deep"]["neighbours"])


@pytest.mark.parametrize("name", REFERENCE_KM2)
def test_habitat_is_within_a_quarter_of_the_reference(gulf, name):
    feature = layer(gulf, "cell", "destination")[name]
    projected = geopandas.GeoSeries([feature["shape"]], crs="EPSG:4326").to_crs(
        "+proj=laea +lat_0=47 +lon_0=-60 +ellps=WGS84"
    )
    assert feature["area_km2"] == pytest.approx(projected.area.iloc[0] / 1e6, rel=0.005)
    assert feature["area_km2"] == pytest.approx(REFERENCE_KM2[name], rel=0.25)


@pytest.mark.parametrize("name", NAFO_UNIT_AREAS)
def test_areas_match_the_nafo_polygons(gulf, real_data, name):
    nafo = geopandas.read_file(real_data / "nafo_areas.geojson")
    reference = nafo[nafo.unit_area.str.match(NAFO_UNIT_AREAS[name])].make_valid().union_all()
    features = layer(gulf, "cell", "destination").values()
    ours = shapely.union_all([each["shape"] for each in features if each.get("area", each["name"]) == name])
    ours_inside = area_km2(ours & reference) / area_km2(ours)

    # An area drawn too small would pass on that alone, so the reference's habitat must lie in ours too.
    plan = read_boundaries(BOUNDARIES)
    theirs = reference & depth_band(read_depths(real_data / "bathymetry.nc", plan.frame), 100, 700)
    theirs_inside = area_km2(theirs & {**plan.areas, **plan.destinations}[name].outline) / area_km2(theirs)
    print(f"{name}: {ours_inside:.1%} of ours in the reference, {theirs_inside:.1%} of the reference in ours")
    assert ours_inside >= 0.95
    assert theirs_inside >= 0.95


# A made-up sea that deepens eastward by 200 m a degree from a shore at 10°W.
SLOPE = Boundaries(
    Frame(-11, 40, -5, 44),
    bands={"shallow": (100, 250), "deep": (250, 700)},
    areas={
        "south": Region("South", shapely.box(-11, 40, -5, 41)),
        "north": Region("North", shapely.box(-11, 41, -5, 43)),
    },
    destinations={"away": Region("Away", shapely.box(-11, 43, -5, 44))},
)
SHORE = shapely.box(-11, 40, -10, 44)


def quadrangle_km2(width, south, north):
    """The exact area between two parallels over `width` degrees of longitude, on the WGS 84 ellipsoid."""
    polar_radius, eccentricity = 6356.752314, 0.0818191908
    sine = np.sin(np.radians([south, north]))
    zone = sine / (1 - (eccentricity * sine) ** 2) + np.arctanh(eccentricity * sine) / eccentricity
    return np.radians(width) * polar_radius**2 / 2 * (zone[1] - zone[0])


@pytest.fixture
def slope_file(tmp_path):
    """Elevations with longitudes from 0 to 360, latitudes descending and axes known only by their units."""
    x, y = np.arange(348, 356.1, 0.2), np.arange(45, 38.9, -0.5)
    coordinates = {"x": ("x", x, {"units": "degrees_east"}), "y": ("y", y, {"units": "degrees_north"})}
    elevation = np.outer(-200 * (x - 350), np.ones_like(y))
    xr.Dataset({"z": (("x", "y"), elevation)}, coordinates).to_netcdf(tmp_path / "slope.nc")
    return tmp_path / "slope.nc"


def test_a_sloping_sea_gives_the_closed_form(slope_file, tmp_path):
    geopandas.GeoSeries([SHORE], crs="EPSG:4326").to_crs("EPSG:3857").to_file(tmp_path / "land.gpkg")
    land = read_land(tmp_path / "land.gpkg", SLOPE.frame)
    built = build_map(SLOPE, read_depths(slope_file, SLOPE.frame), land, credit="made up")
    write_map(built, tmp_path / "map.geojson")
    layers = json.loads((tmp_path / "map.geojson").read_text())

    cells = layer(layers, "cell")
    assert list(cells) == ["south_shallow", "south_deep", "north_shallow", "north_deep"]
    for cell in cells.values():
        least, greatest = SLOPE.bands[cell["band"]]
        _, south, _, north = SLOPE.areas[cell["area"]].outline.bounds
        expected = quadrangle_km2((greatest - least) / 200, south, north)
        assert cell["area_km2"] == pytest.approx(expected, rel=1e-4)
        assert cell["depth_m"] == pytest.approx((least + greatest) / 2, abs=2)  # half a grid step is 1.7 m
    assert cells["south_shallow"]["neighbours"] == ["south_deep", "north_shallow"]
    assert layer(layers, "destination")["away"]["area_km2"] == pytest.approx(quadrangle_km2(3, 43, 44), 1e-4)
    assert layer(layers, "area")["south"]["shape"].equals(shapely.box(-10, 40, -5, 41))


def test_land_parts_neighbours(slope_file):
    land = SHORE | shapely.box(-10, 40.9, -8.5, 41.1)
    cells = layer(build_map(SLOPE, read_depths(slope_file, SLOPE.frame), land, credit=""), "cell")
    assert cells["south_shallow"]["neighbours"] == ["south_deep"]
    assert cells["south_deep"]["neighbours"] == ["south_shallow", "north_deep"]


def test_unusable_sources_are_refused(slope_file, tmp_path):
    with pytest.raises(InputError, match="latitude does not cover 40 to 60"):
        read_depths(slope_file, Frame(-11, 40, -5, 60))
    for read in (read_depths, read_land):
        with pytest.raises(InputError, match="absent: cannot read"):
            read(tmp_path / "absent", SLOPE.frame)
    too_deep = replace(SLOPE, bands={"abyss": (3000, 4000)})
    with pytest.raises(InputError, match="south_abyss: its outline holds no sea"):
        build_map(too_deep, read_depths(slope_file, SLOPE.frame), SHORE, credit="")


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ('"47 02 N', '"47 72 N', "points.cape_north: .* is not a position"),
        ('"chignecto",', '"chignecta",', "areas.upper_gulf.outline: .* Did you mean 'chignecto'"),
        ('"offshore_3o", "3o_northeast"', '"3o_northeast", "offshore_3o"', "grand_banks.outline: Self-inter"),
        ('["3o_northwest",', '["4vn_4vs_channel",', "laurentian_channel and grand_banks overlap"),
        ("[250, 700]", "[200, 700]", "bands: "),
        ("east = -50.5", "east = -80", "frame: it is empty"),
        ('label = "Upper Gulf"', "", "areas.upper_gulf.label: Field required"),
        ("[bands]", "[bands", "cannot read"),
    ],
)
def test_a_faulty_boundary_file_names_the_place(tmp_path, right, wrong, message):
    path = tmp_path / "faulty.toml"
    path.write_text(BOUNDARIES.read_text(encoding="utf-8").replace(right, wrong), encoding="utf-8")
    with pytest.raises(InputError, match=f"faulty.toml: .*{message}"):
        read_boundaries(path)


def test_each_cell_is_painted_with_its_own_value(gulf):
    cells = layer(gulf, "cell")
    values = {name: float(number) for number, name in reversed(list(enumerate(cells)))}
    canvas = FigureCanvasAgg(Figure(figsize=(12, 9)))
    ax = canvas.figure.subplots()
    collection = draw_map(ax, gulf, values, norm=Normalize(0, 7), labels=False)
    canvas.draw()
    pixels = np.asarray(canvas.buffer_rgba())[::-1]
    for name, cell in cells.items():
        x, y = ax.transData.transform((cell["longitude"], cell["latitude"])).astype(int)
        np.testing.assert_allclose(pixels[y, x] / 255, collection.to_rgba(values[name]), atol=0.01)


def test_a_map_names_its_areas_and_refuses_unknown_cells(gulf):
    ax = Figure().subplots()
    draw_map(ax, gulf)
    assert {"Upper Gulf", "Grand Banks (3O)"} < {text.get_text() for text in ax.texts}
    with pytest.raises(InputError, match="Did you mean 'upper_gulf_deep'"):
        draw_map(ax, gulf, {"upper_gulf_dep": 1.0})
