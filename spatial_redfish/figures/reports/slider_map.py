"""The report's map: outlines as SVG paths, and densities for its script to colour them by."""

import base64
import json
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
import xarray as xr
from matplotlib import colormaps
from matplotlib.colors import to_hex
from shapely.geometry import shape

from spatial_redfish.results.model_view import ModelView, names
from spatial_redfish.results.standings import Summary
from spatial_redfish.scenario.units import BiomassUnit

WIDTH = 1000
LEVELS = 256
DECADES = 5
MOST_VALUES = 6_000_000
"""A map with more than this, at one byte each, keeps only the featured procedures, and then the core models."""


def slider_maps(dataset: xr.Dataset, summary: Summary, procedures: Sequence[str]) -> list[dict[str, Any]]:
    """What the template needs for each map in use. It opens on the first of `procedures`."""
    study, found = summary.study, []
    for name, layers in json.loads(study.attrs["maps"]).items():
        users = study["model"].values[(study["model_map"] == name) & ~study["failed"].all("procedure")].tolist()
        if not users:
            continue
        drawing = _drawing(layers)
        cells = [cell["name"] for cell in drawing["cell"]]
        views = [ModelView(study, model) for model in users]
        size = len(cells) * study.sizes["year"] * dataset.sizes["season"] * len(views[0].species)
        pairs = [(view, procedure) for view in views for procedure in view.working]
        kept = sorted(pairs, key=lambda pair: (pair[1] not in procedures, pair[0].name not in summary.judged))
        kept = [pair for pair in pairs if pair in kept[: max(MOST_VALUES // size, 1)]]
        data = _data(dataset, summary, kept, cells) | {"first": summary.procedure_labels[procedures[0]]}
        found.append({**drawing, "data": data, "partial": len(kept) < len(pairs), "credit": layers.get("credit", "")})
    return found


def _data(
    dataset: xr.Dataset, summary: Summary, pairs: list[tuple[ModelView, str]], cells: list[str]
) -> dict[str, Any]:
    """Densities are bytes on one logarithmic scale, (year, season, species, cell)."""
    factor, unit = BiomassUnit(pairs[0][0].unit).density
    densities = [factor * _density(dataset, *pair, cells) for pair in pairs]
    top = int(np.ceil(np.log10(max(float(density.max()) for density in densities) or 1)))
    models: dict[str, Any] = {}
    say = summary.say
    for (view, procedure), density in zip(pairs, densities, strict=True):
        share = (np.log10(np.maximum(density.values, 1e-30)) - top) / DECADES + 1
        codes = np.rint((LEVELS - 1) * share.clip(0, 1)).astype(np.uint8)
        about = {
            "name": summary.model_labels[view.name],
            "years": view.years.tolist(),
            "start": view.start,
            "replicates": int(view.data["map_replicates"]),
            "seasons": [say.label(each) for each in names(density, "season")],
            "species": [say.label(view.species_label(species)) for species in view.species],
            "procedures": [],
        }
        entry = {"name": summary.procedure_labels[procedure], "codes": base64.b64encode(codes.tobytes()).decode()}
        models.setdefault(view.name, about)["procedures"].append(entry)
    return {
        "models": list(models.values()),
        "colours": [to_hex(colour) for colour in colormaps["viridis"](np.linspace(0, 1, LEVELS))],
        "powers": list(range(top - DECADES, top + 1)),
        "unit": say("{unit} per km²", unit=unit),
        "words": {
            "history": say("history"),
            "projection": say("projection"),
            "about": say("about"),
            "least": say("at most"),
        },
    }


def _density(dataset: xr.Dataset, view: ModelView, procedure: str, cells: list[str]) -> xr.DataArray:
    if "biomass" in dataset:
        count, area = dataset.sizes["replicate"], dataset["area_km2"]
        parts = (dataset["biomass"][n : n + 16].compute().sum("replicate") for n in range(0, count, 16))
        biomass: Any = sum(parts) / count
    else:
        biomass, area = view.variable("mean_biomass").sel(procedure=procedure).compute(), view.variable("area_km2")
    biomass = biomass.sel(cell=cells).dropna("season", how="all").transpose("year", "season", "stock", "cell")
    stocks = names(biomass, "stock")
    species = [np.nansum(biomass.values[:, :, [stocks.index(x) for x in own]], 2) for own in view.species.values()]
    density = np.stack(species, axis=2) / area.sel(cell=cells).values
    return xr.DataArray(density, {"season": names(biomass, "season")}, ("year", "season", "species", "cell"))


def _drawing(layers: dict[str, Any]) -> dict[str, Any]:
    """Each kind of feature, in a projection in which a kilometre is the same both ways at mid-map."""
    outlines = [shape(feature["geometry"]) for feature in layers["features"]]
    west, south, east, north = layers.get("bbox", shapely.total_bounds(outlines))
    scale = WIDTH / (east - west) * np.array([1, -1 / np.cos(np.radians((south + north) / 2))])

    def project(points: Any) -> np.ndarray:
        return (np.asarray(points) - (west, north)) * scale

    drawing: dict[str, Any] = {kind: [] for kind in ("cell", "area", "destination", "land")}
    for feature, outline in zip(layers["features"], outlines, strict=True):
        about, flat = feature["properties"], shapely.transform(outline, project).simplify(0.2)
        rings = shapely.get_rings(shapely.get_parts(flat))
        path = "".join("M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in ring.coords[:-1]) + "Z" for ring in rings)
        entry = {"name": about.get("name", ""), "path": path}
        if about["kind"] in ("area", "destination"):
            middle = np.round(shapely.maximum_inscribed_circle(flat).coords[0])
            at = project(about["label_at"]).round() if "label_at" in about else middle
            entry |= {"label": about["label"], "at": at, "to": at if flat.contains(shapely.Point(at)) else middle}
        drawing.setdefault(about["kind"], []).append(entry)
    return drawing | {"width": WIDTH, "height": round(project((east, south))[1])}
