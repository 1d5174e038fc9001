"""What makes SURBA's process variances large? Three causes, each beside a control, on simulated Unit 1 surveys."""

import pandas as pd

import spatial_redfish as sr

NO_VISITORS = {"stocks.grand_banks": None}
# The scenario, changes to it, and the one species that the survey sees and that the fleet lands, if not both.
CASES = {
    "control": ("gulf-static", NO_VISITORS, None),
    "Grand Banks emigration": ("gulf-static", {}, None),
    "range contraction": ("gulf", NO_VISITORS, None),
    "control, one species": ("gulf-static", NO_VISITORS, ("fasciatus", "fasciatus")),
    "different species": ("gulf-static", NO_VISITORS, ("fasciatus", "mentella")),
}


def experiment(cases=tuple(CASES), replicates=2, years=(1984, 2003), ages=20):
    rows = []
    for case in cases:
        scenario, changes, species = CASES[case]
        changes = changes | {"history.uncertainty": False}
        changes |= {"surveys.*.tows.fish_measured": 2000}  # so that few length classes are empty
        run = sr.simulate(f"{scenario}+tows", replicates=replicates, overrides=changes)
        if species:
            run = run.sel(species=[species[0]]).assign(landings=run.annual_catch.sel(stock=species[1], drop=True))
        for replicate in range(replicates):
            data = sr.assessment_data(run, replicate=replicate)
            options = {"years": years, "ages": ages, "length_range": (8, 40)}
            found = sr.fit("surba", lengths=data.lengths, catch=data.catch, intervals=False, **options)
            sds = {name: found[name] for name in ("process_sd", "recruitment_sd", "f_sd")}
            rows.append({"case": case, "replicate": replicate, "converged": found.converged, **sds})
    return pd.DataFrame(rows)


if __name__ == "__main__":
    print("Standard deviations that SURBA estimates from simulated data:", experiment().round(2).to_string(), sep="\n")
