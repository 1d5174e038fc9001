"""The command that writes the report of stored results."""

from typing import TYPE_CHECKING

from spatial_redfish.cli import options

if TYPE_CHECKING:
    pass


def report(folder: options.ResultsFolder) -> None:
    """Write DIR/report.html from DIR/results.nc."""
    from spatial_redfish.figures.reports.study_report import write_report
    from spatial_redfish.results.store import open_results

    path = (folder if folder.is_dir() else folder.parent) / "report.html"
    write_report(open_results(folder), path)
    print(f"Report: {path}")
