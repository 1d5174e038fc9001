"""Another stock in another sea: where is a made-up cod caught, round a made-up island?"""

import shutil
import tempfile
from pathlib import Path

import geopandas
import numpy as np
import shapely
import xarray as xr

import spatial_redfish as sr

with tempfile.TemporaryDirectory() as name:
    folder = Path(name)

    # Stand-ins for your own files: two areas, and a sea floor that falls away from an island.
    halves = [shapely.box(-22, 59, -20, 61), shapely.box(-20, 59, -18, 61)]
    geopandas.GeoDataFrame({"name": ["west", "east"]}, geometry=halves, crs=4326).to_file(folder / "areas.gpkg")
    grid = xr.Dataset(coords={"lat": np.linspace(59, 61, 61), "lon": np.linspace(-22, -18, 61)})
    grid["elevation"] = 150 - 600 * np.hypot(grid.lat - 60, (grid.lon + 20) / 2)
    grid.to_netcdf(folder / "depths.nc")

    bands = {"shelf": (20, 150), "slope": (150, 400)}
    sr.build_geography(
        folder / "areas.gpkg", folder / "depths.nc", bands=bands, cell_km2=400, out=folder / "island.geojson"
    )
    scenario = shutil.copy(Path(__file__).with_suffix(".toml"), folder)  # it looks for the map beside itself
    run = sr.simulate(scenario, procedure=lambda seen: 10.0, replicates=20)

catch = run.catch.sel(year=slice(2010, None), stock="cod").mean(["replicate", "year"])
by_place = catch.groupby(["area", "band"]).sum().to_series().unstack("season")
print(f"Simulated catch, kt a year, from {run.sizes['cell']} cells")
print(by_place.round(2).to_string())
