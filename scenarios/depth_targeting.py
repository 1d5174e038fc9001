"""Can a fleet that cannot tell the species apart avoid S. fasciatus by fishing deeper?"""

import spatial_redfish as sr

models = {f"below {m} m": sr.load_scenario("gulf-grid", {"fleets.trawl.depths": [m, 700]}) for m in (100, 300, 400)}
study = sr.evaluate(models, "mp1", replicates=16)

catch = study.catch.sel(year=slice(2018, None)).mean(["procedure", "replicate", "year"])
fasciatus_share = (catch.sel(stock="fasciatus") / catch.sum("stock")).to_series()
print("Simulated share of S. fasciatus in the catch", fasciatus_share.round(2).to_string(), sep="\n")
