"""The command that lists the built-ins."""

import re


def list_built_ins() -> None:
    """Show the built-in scenarios, studies and procedures."""
    from spatial_redfish.cli.terminal import show_table
    from spatial_redfish.scenario import documents, printing

    def naturally(name: str) -> list[str]:
        return [part.zfill(9) if part.isdecimal() else part for part in re.split(r"(\d+)", name)]

    for kind, title in zip(printing.KINDS, ("Scenarios", "Studies", "Procedures"), strict=True):
        known = documents.built_in(kind)
        rows = [(name, known[name].table["description"]) for name in sorted(known, key=naturally)]
        show_table(title, ("Name", "What it is"), rows, text_columns=2)
