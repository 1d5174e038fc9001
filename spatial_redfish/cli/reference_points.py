"""The command that shows unfished biomass and MSY."""

from spatial_redfish.cli import options


def reference_points(
    scenario: options.ScenarioName, as_json: options.Json = False, assignments: options.Set = None
) -> None:
    """Show unfished biomass and MSY by stock."""
    from spatial_redfish.cli.terminal import show_json, show_table
    from spatial_redfish.scenario.loading import load_scenario
    from spatial_redfish.studies.reference_points import reference_points as find

    settings = load_scenario(scenario, options.overrides(assignments))
    points, unit = find(settings), settings.biomass_unit
    if as_json:
        return show_json(points)
    rows = [
        (name, f"{p['ssb0']:.1f}", f"{p['u_msy']:.3f}", f"{p['msy']:.2f}", f"{p['ssb_msy']:.1f}")
        for name, p in points.items()
    ]
    show_table(
        f"Reference points of {scenario}", ("Stock", f"SSB0, {unit}", "U_MSY", f"MSY, {unit}", f"SSB_MSY, {unit}"), rows
    )
