"""The command that builds maps."""

from pathlib import Path
from typing import Annotated, Any

import typer

from spatial_redfish.cli import assignments, options


def geography(
    areas: Annotated[Path, typer.Argument(metavar="AREAS", help="Polygons: GeoJSON, a shapefile or a GeoPackage.")],
    depths: Annotated[Path, typer.Option(metavar="FILE", help="A NetCDF grid, such as GEBCO's or ETOPO's.")],
    out: Annotated[Path, typer.Option(metavar="FILE", help="The map to write, ending in .geojson.")],
    column: Annotated[str | None, typer.Option(help="The column that names the areas.")] = None,
    only: Annotated[str | None, typer.Option(metavar="A,B", help="The areas to keep; all by default.")] = None,
    bands: Annotated[
        str | None, typer.Option(help="Depth bands in metres; by default shallow=100-250,deep=250-700.")
    ] = None,
    cell_km2: Annotated[float | None, typer.Option(help="Cut further, along a grid of squares of this size.")] = None,
    crs: Annotated[str | None, typer.Option(help="The polygons' CRS, if the file lacks it: EPSG:4326, say.")] = None,
    layer: Annotated[str | None, typer.Option(help="The layer to read, if the file has several.")] = None,
    positive: Annotated[
        str | None, typer.Option(metavar="up|down", help="Whether the grid holds elevations (up) or depths (down).")
    ] = None,
    preview: Annotated[Path | None, typer.Option(metavar="FILE", help="Also draw the map, as a PNG.")] = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Build cells from polygons and depths."""
    from spatial_redfish.files import atomic
    from spatial_redfish.geography.build import write_map
    from spatial_redfish.geography.custom import build_geography, require_new

    if preview:
        require_new(preview, ".png", overwrite)
    require_new(out, ".geojson", overwrite, source=areas)
    layers = build_geography(
        areas,
        depths,
        column=column,
        only=options.names(only, "--only"),
        bands=_bands(bands),
        cell_km2=cell_km2,
        crs=crs,
        layer=layer,
        positive=positive,
    )
    if preview:
        from spatial_redfish.figures.maps.preview import preview_map

        with atomic(preview) as scratch:
            preview_map(layers, scratch)
            write_map(layers, out)
    else:
        write_map(layers, out)
    for note in layers["notes"]:
        print(f"Note: {note}")
    sizes = [each["properties"]["area_km2"] for each in layers["features"] if each["properties"]["kind"] == "cell"]
    print(f"Cells: {len(sizes):,}, of {min(sizes):,.0f} to {max(sizes):,.0f} km², and {sum(sizes):,.0f} km² in all.")
    print(f'Name the map in a scenario with: geography.map = "{out.as_posix()}"')


def _bands(text: str | None) -> dict[str, Any] | None:
    if (listed := options.names(text, "--bands")) is None:
        return None
    return assignments.read(
        listed, "--bands", "NAME=LEAST-GREATEST, such as shallow=100-250", assignments.two_numbers("-"), once=True
    )
