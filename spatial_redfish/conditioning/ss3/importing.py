"""From a Stock Synthesis report to a folder with a scenario in it."""

import os
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from spatial_redfish import files, outputs
from spatial_redfish.conditioning.ss3 import biology, dropped, fleets, recruitment, surveys
from spatial_redfish.conditioning.ss3.comparison import compare, described, explained, largest_differences
from spatial_redfish.conditioning.ss3.original import Original
from spatial_redfish.conditioning.ss3.report import Report
from spatial_redfish.conditioning.ss3.translation import Translation
from spatial_redfish.errors import InputError, warn
from spatial_redfish.scenario import documents
from spatial_redfish.scenario.loading import load_scenario
from spatial_redfish.scenario.printing import toml_value
from spatial_redfish.scenario.schema import Scenario
from spatial_redfish.tables.writing import write_csv

SCENARIO_FILE, COMPARISON_FILE = "scenario.toml", "comparison.csv"
PROJECTED_YEARS = 40


@dataclass(frozen=True)
class Imported:
    """A scenario made from another program's model, and how closely it repeats that model's history and forecast.

    Attributes:
        approximated: each way in which it differs from the original, in words.
        comparison: by `quantity`, area or fleet and `year`, the `original` value, `ours`, their `difference` and
            its `cause` where that is known. The quantities of the forecast begin with that word.
        differences: the largest of those for each quantity, beside its target.
    """

    scenario: Scenario
    approximated: list[str]
    comparison: pd.DataFrame
    differences: pd.DataFrame


@outputs.guarded()
def import_ss3(report: str | os.PathLike[str], out: str | os.PathLike[str], *, overwrite: bool = False) -> Imported:
    """Write `out`/scenario.toml from the Report.sso of a Stock Synthesis model, version 3.24 or 3.30."""
    folder = outputs.claim_folder(out, [SCENARIO_FILE, COMPARISON_FILE], overwrite)
    found = Translation(Original(Report(report)))
    _add_frame(found)
    biology.add_life_history(found)
    recruitment.add_recruitment(found)
    biology.add_movement(found)
    fishing = fleets.add_fleets(found)
    surveys.add_surveys(found)
    dropped.add_notes(found, fishing)
    outputs.claim_folder(folder, found.tables, overwrite)
    with TemporaryDirectory() as trial:  # so that a model which is refused leaves nothing behind
        try:
            comparison = compare(load_scenario(_write(found, Path(trial))), found, fishing)
        except InputError as error:
            fault = str(error).removeprefix(f"{Path(trial, SCENARIO_FILE)}: ")
            raise found.report.error(f"it cannot be represented. As a scenario it has this fault: {fault}") from None
    write_csv(comparison, folder / COMPARISON_FILE)
    differences = largest_differences(comparison)
    scenario = load_scenario(_write(found, folder, explained(differences)))
    for quantity, row in differences[~differences["met"]].iterrows():
        gap = described(str(quantity), row)
        warn(f"{found.report.file}: {gap[0].lower()}{gap[1:]} Check what was approximated before you rely on it.")
    return Imported(scenario, found.approximated, comparison, differences)


def _add_frame(found: Translation) -> None:
    original, first, last = found.original, int(found.original.years[0]), int(found.original.years[-1])
    found.settings |= {
        "description": f"Imported from a Stock Synthesis {found.report.version} model of {first}-{last}",
        "procedure": "constant-catch",
        "biomass_unit": "t",
        "fishing": "continuous" if original.continuous else "pulse",
        "time.first_year": first,
        "time.first_projection_year": last + 1,
        "time.last_year": last + max(PROJECTED_YEARS, len(original.forecast_years)),
        "time.seasons": dict(zip(found.seasons, (12 * original.durations).round(9).tolist(), strict=True)),
    }
    found.settings |= {f"geography.cells.{name}": {} for name in found.areas if len(found.areas) > 1}
    found.assumed.append("time.last_year")
    found.note("Every future starts from the point estimates, so doubt about them is not carried.")


def _write(found: Translation, folder: Path, gaps: Sequence[str] = ()) -> Path:
    for name, table in found.tables.items():
        write_csv(table, folder / name)
    lines = ["# What differs from the original:"]
    for note in (*found.approximated, *gaps):
        lines += textwrap.wrap(note, 116, initial_indent="# - ", subsequent_indent="#   ")
    lines += ["", f"format = {documents.FORMAT}"]

    def heading(path: str) -> str:
        keys = path.split(".")
        return ".".join(keys[: 2 if len(keys) > 2 else len(keys) - 1])

    order = list(dict.fromkeys(map(heading, found.settings)))
    for table_name, paths in groupby(sorted(found.settings, key=lambda x: order.index(heading(x))), heading):
        lines += ["", f"[{table_name}]"] * bool(table_name)
        lines += [f"{path.removeprefix(f'{table_name}.')} = {toml_value(found.settings[path])}" for path in paths]
    marks = {"*": "fitted: the Stock Synthesis model, which may have held it fixed"} | dict.fromkeys(
        found.assumed, "assumed"
    )
    lines += ["", "[marks]", *(f"{toml_value(path)} = {toml_value(mark)}" for path, mark in marks.items())]
    with files.atomic(folder / SCENARIO_FILE) as scratch:
        scratch.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return folder / SCENARIO_FILE
