"""How strong must range contraction be before the published rule stops being safe?

This holds the published stock size fixed. Refitted with contraction, as in `gulf`, the stock is larger.
"""

import spatial_redfish as sr

models = {
    f"strength {strength}": sr.load_scenario("gulf-published", {"stocks.*.contraction.strength": strength})
    for strength in (0, 0.25, 0.5, 0.75, 0.95)
}
study = sr.evaluate(models, ["mp45"], replicates=200)

scores = sr.metrics_table(study).query("metric in ['below_u_msy', 'above_lrp_after_10', 'mean_catch']")
print("Simulated results")
print(scores.pivot(index="model", columns=["metric", "stock"], values="value").round(2).to_string())
