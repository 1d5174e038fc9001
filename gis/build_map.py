"""Build the packaged Gulf map from turning points, a depth grid and a coastline. On Debian:

    sudo apt-get install ferret-datasets
    npm pack world-atlas@2.0.2 && tar xzf world-atlas-2.0.2.tgz
    python gis/build_map.py --depths "$(dpkg -L ferret-datasets | grep etopo5)" --land package/land-10m.json

Add `--cell-km2 529` for gulf-grid. For another sea, give `--boundaries` a file like gis/boundaries.toml, whose outlines
may cross land but not each other. Every area needs sea in every band.
"""

import argparse
import sys
from pathlib import Path

from spatial_redfish.errors import InputError
from spatial_redfish.geography.boundaries import read_boundaries
from spatial_redfish.geography.build import build_map, write_map
from spatial_redfish.geography.cells import MAPS
from spatial_redfish.geography.sources import read_depths, read_land

HERE = Path(__file__).parent
CREDIT = "Depths: ETOPO5 (NOAA). Coastline: Natural Earth. Areas after NAFO and DFO. Not for navigation."


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--depths", type=Path, required=True, help="NetCDF elevations, m, negative at sea")
    parser.add_argument("--land", type=Path, required=True, help="land polygons, in any GIS format")
    parser.add_argument("--boundaries", type=Path, default=HERE / "boundaries.toml", help="turning points")
    parser.add_argument("--credit", default=CREDIT, help="the sources, if not ETOPO5 and Natural Earth")
    parser.add_argument("--out", type=Path, help="default: the packaged gulf, or gulf-grid with --cell-km2")
    parser.add_argument("--cell-km2", type=float, help="cut the cells along a grid of squares of this size")
    options = parser.parse_args()

    boundaries = read_boundaries(options.boundaries)
    depths = read_depths(options.depths, boundaries.frame)
    land = read_land(options.land, boundaries.frame)
    layers = build_map(boundaries, depths, land, credit=options.credit, cell_km2=options.cell_km2)
    write_map(layers, options.out or MAPS / ("gulf-grid.geojson" if options.cell_km2 else "gulf.geojson"))
    for properties in (feature["properties"] for feature in layers["features"]):
        if "area_km2" in properties:
            print(f"{properties['name']:<28}{properties['area_km2']:>9,.0f} km²")


if __name__ == "__main__":
    try:
        main()
    except InputError as error:
        sys.exit(str(error))
