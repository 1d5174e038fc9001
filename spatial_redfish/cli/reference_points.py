"""The command that shows unfished biomass and MSY."""

from spatial_redfish.cli import options


def reference_points(
    scenario: options.ScenarioName, as_json: options.Json = False, assignments: options.Set = None
) -> None:
    """Show unfished biomass and MSY by stock."""
    from spatial_redfish.cli.terminal import show_json, show_table
    from spatial_redfish.studies.reference_points import reference_points as find

    points = find(scenario, overrides=options.overrides(assignments))
    if as_json:
        return show_json(points)
    rows = [
        (name, f"{p['ssb0']:.1f}", f"{p['u_msy']:.3f}", f"{p['msy']:.2f}", f"{p['ssb_msy']:.1f}")
        for name, p in points.items()
    ]
    show_table(f"Reference points of {scenario}", ("Stock", "SSB0, kt", "U_MSY", "MSY, kt", "SSB_MSY, kt"), rows)
