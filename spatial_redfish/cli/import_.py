"""The commands that make a scenario from another program's model."""

from pathlib import Path
from typing import Annotated

import typer

from spatial_redfish import outputs
from spatial_redfish.cli import options

PICTURE = "history.png"
app = typer.Typer(help="Make a scenario from another program's model.", no_args_is_help=True, rich_markup_mode=None)


@app.command()
def ss3(
    report: Annotated[Path, typer.Argument(metavar="REPORT", help="The model's Report.sso.")],
    out: options.Out,
    overwrite: options.Overwrite = False,
) -> None:
    """From Stock Synthesis, version 3.24 or 3.30."""
    outputs.claim_folder(out, [PICTURE], overwrite)
    from spatial_redfish.cli.terminal import show_table
    from spatial_redfish.conditioning.ss3.comparison import explained
    from spatial_redfish.conditioning.ss3.importing import SCENARIO_FILE, import_ss3
    from spatial_redfish.figures.plots.imported import write_history_picture

    found = import_ss3(report, out, overwrite=overwrite)
    gaps = explained(found.differences)
    write_history_picture(found.comparison, out / PICTURE, gaps)
    rows = [
        (str(quantity).replace("MSY", "landed MSY"), row["of"], f"{row['difference']:+.3%}", f"{row['target']:.1%}")
        for quantity, row in found.differences.iterrows()
    ]
    show_table(
        "Our replay against the original", ("Quantity", "Of", "Largest difference", "Target"), rows, text_columns=2
    )
    if gaps:
        print("Why they differ:", *(f"- {each}" for each in gaps), "", sep="\n")
    print("What was approximated:", *(f"- {each}" for each in found.approximated), sep="\n")
    print(
        f"\nThe replay is drawn over the original in {out / PICTURE}. To compare three rules:\n"
        f"spatial-redfish mse {out / SCENARIO_FILE} --procedures constant-catch,index-target,hockey-stick --out DIR"
    )
