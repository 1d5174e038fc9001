"""The command that writes the report of stored results."""

from spatial_redfish import outputs
from spatial_redfish.cli import options


def report(folder: options.ResultsFolder, language: options.Language = "en") -> None:
    """Write DIR/report.html from DIR/results.nc."""
    from spatial_redfish.cli.terminal import show_verdict
    from spatial_redfish.figures.reports.study_report import write_report
    from spatial_redfish.results.run_as_study import as_study
    from spatial_redfish.results.standings import Summary
    from spatial_redfish.results.store import open_results

    results = open_results(folder)
    path = outputs.claim_folder(folder if folder.is_dir() else folder.parent, [], overwrite=True) / "report.html"
    write_report(results, path, language=language)
    print(f"Report: {path}")
    show_verdict(Summary(as_study(results), language))
