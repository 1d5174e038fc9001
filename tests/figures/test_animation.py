"""Animations, read back from their files."""

import json
import sys

import imageio_ffmpeg
import numpy as np
import pytest
import shapely
import xarray as xr
from matplotlib import colormaps
from PIL import Image, ImageSequence

import spatial_redfish as sr
from spatial_redfish.figures.animation.film import animate
from spatial_redfish.figures.animation.reels import choose, make_reels
from spatial_redfish.figures.animation.stage import Stage

DENSITY = np.array([[1, 1, 100], [100, 4, 20], [20, 0, 1], [1, 1, 1]], float)
"""t per km2, (frame, cell)"""
ORANGE, SAND = (232, 89, 12), (240, 194, 116)


def lake(scale=1.0, name="lake"):
    """Two years of a made-up run on three squares in a row. The middle one changes Unit with the season."""

    def feature(box, **properties):
        return {"properties": properties, "geometry": shapely.geometry.mapping(shapely.box(*box))}

    features = [feature((n, 1, n + 1, 2), kind="cell", name=cell) for n, cell in enumerate("abc")]
    features.append(feature((3.2, 2.2, 3.8, 2.8), kind="destination", name="sea", label="Sea", label_at=[3.5, 2]))
    area = np.array([100.0, 400, 2000])
    by_fleet = ("replicate", "year", "season", "fleet", "cell")
    variables = {
        "biomass": (
            ("replicate", "year", "season", "stock", "cell"),
            (scale * DENSITY * area / 1000).reshape(1, 2, 2, 1, 3),
            {"units": "kt"},
        ),
        "landings": (("replicate", "year"), [[1.0, 2.0]]),
        "emigrated": (("replicate", "year", "stock"), np.zeros((1, 2, 1))),
        "effort": (by_fleet, np.zeros((1, 2, 2, 2, 3))),
        "closed": (by_fleet, np.zeros((1, 2, 2, 2, 3))),
    }
    coords = {
        "replicate": [4],
        "year": [2000, 2001],
        "season": ["wet", "dry"],
        "stock": ["perch"],
        "cell": list("abc"),
        "unit": (("season", "cell"), [[1, 1, 2], [1, 2, 2]]),
        "area_km2": ("cell", area),
        "stock_label": ("stock", [r"$\perch$"]),
        "stock_species": ("stock", ["perch"]),
    }
    layers = json.dumps({"bbox": [-0.2, 0, 4, 3], "features": features})
    attributes = {"kind": "run", "model": name, "procedure": "none", "first_projection_year": 2001, "map": layers}
    return xr.Dataset(variables, coords, attributes)


class Film:
    """A GIF's frames, and where its maps lie."""

    def __init__(self, folder, *runs):
        self.frames = gif_frames(animate(*runs, out=folder / "film.gif", overwrite=True))
        plain = [run.assign_coords(stock_label=("stock", ["perch"])) for run in runs]
        self.stage = Stage(make_reels([choose(run, None, None, None) for run in plain], None), 100)

    def at(self, frame, x, y, panel=0, reach=0):
        column, up = self.stage.panels[panel].ax.transData.transform((x, y)).astype(int)
        row = self.frames.shape[1] - 1 - up
        return self.frames[frame, row - reach : row + reach + 1, column - reach : column + reach + 1].reshape(-1, 3)

    def place_on_scale(self, frame, cell, panel=0):
        shades = 255 * colormaps["YlGnBu"](np.linspace(0.09, 1, 500))[:, :3]
        return np.abs(shades - self.at(frame, cell + 0.2, 1.15, panel)).sum(axis=1).argmin() / 499


def gif_frames(path):
    with Image.open(path) as gif:
        return np.array([np.asarray(frame.convert("RGB")) for frame in ImageSequence.Iterator(gif)], np.int16)


@pytest.fixture(scope="module")
def gulf():
    return sr.simulate("gulf", replicates=2, overrides={"time.last_year": 2035})


def test_each_cell_has_its_densitys_colour_on_one_scale(tmp_path):
    film = Film(tmp_path, lake().isel(cell=[2, 0, 1]))
    assert len(film.frames) == 4
    shown = [[film.place_on_scale(frame, cell) for cell in range(3)] for frame in range(4)]
    np.testing.assert_allclose(shown, np.log10(np.maximum(DENSITY, 1)) / 2, atol=0.025)
    assert (film.at(0, 2.2, 1.15) == film.at(1, 0.2, 1.15)).all()
    key = film.frames[:, -225:-185]
    assert key[0].std() > 0 and (key == key[0]).all()


def test_two_runs_share_the_scale(tmp_path):
    film = Film(tmp_path, lake(), lake(10, "richer"))
    for panel, scale in enumerate((1, 10)):
        shown = [film.place_on_scale(1, cell, panel) for cell in range(3)]
        np.testing.assert_allclose(shown, np.log10(scale * DENSITY[1]) / 3, atol=0.025)


def test_effort_closures_departures_and_borders_appear_when_and_where_they_are(tmp_path):
    run = lake()
    run["effort"][0, 0, 0, :, 0], run["effort"][0, 0, 1, 0, 0] = 50, 25
    run["closed"][0, 1, 0, :, 2], run["closed"][0, 1, 1, 0, 2] = 1, 1
    run["emigrated"][0, 1] = 5
    film = Film(tmp_path, run)
    dots = [(np.abs(film.at(n, 0.5, 1.5, reach=20) - ORANGE).sum(axis=1) < 30).sum() for n in range(3)]
    assert dots[0] / dots[1] == pytest.approx(4, rel=0.2) and dots[2] == 0
    patches = [film.at(n, 2.75, 1.22, reach=20) for n in range(4)]
    hatched = [(patch != np.median(patch, axis=0)).any(axis=1).mean() for patch in patches]
    assert hatched[0] == hatched[1] == 0 < hatched[3] < hatched[2]
    assert [(film.at(n, 3.7, 2.7) == SAND).all() for n in range(4)] == [False, False, False, True]
    # Where two cells meet with no border, there are only their two colours.
    inked = [[len(np.unique(film.at(n, x, 1.15, reach=3), axis=0)) > 2 for x in (1, 2)] for n in (0, 1)]
    assert inked == [[False, True], [True, False]]


def test_the_cursor_moves_evenly(tmp_path):
    film = Film(tmp_path, lake())
    strip = film.frames[:, -140:-50, 66:480]
    columns = (strip.max(axis=3) < 80).sum(axis=1).argmax(axis=1) + 66
    np.testing.assert_allclose(columns, 62 + 420 * (np.arange(4) + 0.5) / 4, atol=1.5)


def test_an_mp4_has_every_frame_in_order(tmp_path):
    reader = imageio_ffmpeg.read_frames(str(animate(lake(), out=tmp_path / "a b.MP4", fps=2)))
    about = next(reader)
    video = [np.asarray(Image.frombytes("RGB", about["size"], frame).resize((84, 60)), int) for frame in reader]
    gif = gif_frames(animate(lake(), out=tmp_path / "a.gif"))
    small = [np.asarray(Image.fromarray(frame.astype(np.uint8)).resize((84, 60))) for frame in gif]
    assert about["fps"] == 2
    assert [np.argmin([np.abs(frame - each).mean() for each in small]) for frame in video] == [0, 1, 2, 3]


def test_an_empty_lake_can_be_drawn(tmp_path):
    assert len(gif_frames(animate(lake(0), out=tmp_path / "a.gif", years=(2001, 2001)))) == 2


def test_the_gulf_has_sixty_frames_with_the_departure_of_2007(gulf):
    (reel,) = make_reels([choose(gulf, 1, None, None)], None)
    assert (len(reel), reel.years[0], list(reel.labels)) == (60, 2003, ["mentella", "fasciatus"])
    summer = gulf.sel(replicate=1, year=2007, season="summer")
    both = summer["biomass"].sel(stock=["fasciatus", "grand_banks"]).sum("stock")
    np.testing.assert_allclose(reel.density("fasciatus")[9], 1000 * both / gulf["area_km2"])
    assert reel.departures[9, "fasciatus"][0].millions == summer["emigrated"].sel(stock="grand_banks")
    np.testing.assert_array_equal(reel.closure[9], 2 * (summer["unit"] == 1))


def test_a_study_shows_the_mean_of_its_runs(gulf, tmp_path, cli):
    short = sr.load_scenario("gulf", {"time.last_year": 2035})
    with sr.evaluate([short, "om1"], ["mp45", "no-fishing"], replicates=2, out=tmp_path / "study") as study:
        (mean,) = make_reels([choose(study, None, "gulf", "mp45")], None)
    each = make_reels([choose(gulf, n, None, None) for n in (0, 1)], None)
    np.testing.assert_allclose(mean.density("mentella"), sum(x.density("mentella") for x in each) / 2, rtol=1e-5)
    np.testing.assert_allclose(mean.landings, sum(x.landings for x in each) / 2, rtol=1e-5)
    cli("animate study --out a.gif --model gulf --procedure mp45,no-fishing --years 2030")
    assert len(gif_frames(tmp_path / "a.gif")) == 2
    for more, cure in {
        "": "Name one with --model",
        "--model gulf --procedure mp46": "Did you mean 'mp45'",
        "--model om1 --procedure mp45": "om1 has no map",
        "--replicate 1": "only mean maps",
    }.items():
        assert cure in cli(f"animate study --out b.gif {more}", fails=True)


def test_the_command_takes_two_folders_and_overwrites_only_if_asked(gulf, tmp_path, cli):
    gulf.to_netcdf(tmp_path / "run.nc")
    (tmp_path / "a.gif").write_text("mine")
    assert "--overwrite" in cli("animate run.nc --out a.gif", fails=True)
    assert "1990-2030" in cli("animate run.nc --out b.gif --years soon", fails=True)
    assert "no such file" in cli("animate run.nc absent --out b.gif", fails=True)
    assert (tmp_path / "a.gif").read_text() == "mine"
    cli("animate run.nc run.nc --out a.gif --years 2006-2007 --replicate 1 --overwrite")
    frames = gif_frames(tmp_path / "a.gif")
    assert len(frames) == 4 and frames.shape[1] > frames.shape[2]


@pytest.mark.parametrize(
    ("runs", "options", "message"),
    [
        ([lake()], {"out": "a.png"}, "ends in .gif or .mp4"),
        ([lake()], {"out": f"{'a' * 300}.gif"}, "cannot write"),
        ([lake()], {"years": (2001, 2000)}, "from 2000 to 2001"),
        ([lake()], {"years": (1990, 2001)}, "from 2000 to 2001"),
        ([lake()], {"years": 2000}, "a first and a last"),
        ([lake()], {"replicate": 0}, "no replicate 0"),
        ([lake()], {"fps": float("nan")}, "fps"),
        ([lake()], {"model": "gulf"}, "not a study"),
        ([], {}, "one side or two"),
        ([lake()] * 3, {}, "one side or two"),
        ([xr.Dataset()], {}, "no biomass"),
        ([lake().isel(cell=[0])], {}, "cells are missing"),
        ([lake().assign_attrs(map="null")], {}, "has no map"),
        ([lake(), lake().assign_coords(year=[1, 2])], {}, "no year in common"),
        ([lake(), lake().assign_coords(season=["a", "b"])], {}, "different seasons"),
    ],
)
def test_bad_input_is_refused_and_leaves_no_file(runs, options, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(sr.InputError, match=message):
        animate(*runs, **{"out": "a.gif", **options})
    assert not list(tmp_path.iterdir())


def test_an_mp4_without_its_extra_names_the_cure(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "imageio_ffmpeg", None)
    with pytest.raises(sr.InputError, match=r"\.\[video\]"):
        animate(lake(), out=tmp_path / "a.mp4")


@pytest.mark.parametrize("name", ["a.gif", "a.mp4"])
def test_an_interruption_leaves_no_file(name, tmp_path):
    def interrupt(done, total):
        if done == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        animate(lake(), out=tmp_path / name, progress=interrupt)
    assert not list(tmp_path.iterdir())
