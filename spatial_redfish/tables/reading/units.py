"""Units as people spell them, each with its factor."""

KM_PER_NAUTICAL_MILE = 1.852


def _spelt(factor: float, names: str) -> dict[str, float]:
    return dict.fromkeys(names.split(), factor)


KILOTONNES = {
    **_spelt(1.0, "kt kilotonnes 000_t 000t 1000_t 000_tonnes 1000_tonnes thousand_t thousand_tonnes 000s_t"),
    **_spelt(1.0, "thousands_of_tonnes milliers_t milliers_de_t milliers_de_tonnes milliers_de_tonnes_metriques"),
    **_spelt(1.0, "000_mt 1000_mt thousand_mt"),
    **_spelt(1e-3, "t tonne tonnes mt metric_tons metric_tonnes tonnes_metriques"),
    **_spelt(1e-6, "kg kgs kilos kilogram kilograms kilogramme kilogrammes"),
    **_spelt(1e-9, "gram grams gramme grammes"),
    **_spelt(0.45359237e-6, "lbs pounds livres"),
}
"""A lone g or lb is left to tows: in a yearly table it may be a place or a lower bound."""
KILOGRAMS = {"kg": 1.0, "g": 1e-3, "gr": 1e-3, "lb": 0.45359237} | {
    unit: factor / KILOTONNES["kg"] for unit, factor in KILOTONNES.items()
}
METRES = {
    **_spelt(1.0, "m metre metres meter meters"),
    **_spelt(0.3048, "ft feet foot pi pied pieds"),
    **_spelt(1.8288, "fathoms fathom fm fms fa fath ftm brasse brasses"),
}
_NAUTICAL_MILES = "nmi nm n_m n_mi n_miles nmile nmiles naut_mi nautical_mile nautical_miles"
_MILLES_MARINS = "mn mille_marin milles_marins mille_nautique milles_nautiques"
KILOMETRES = {
    **_spelt(1.0, "km kilometre kilometres kilometer kilometers"),
    **_spelt(KM_PER_NAUTICAL_MILE, f"{_NAUTICAL_MILES} {_MILLES_MARINS}"),
    **{unit: metres / 1000 for unit, metres in METRES.items()},
}
SQUARE_KILOMETRES = {
    "km2": 1.0,
    **_spelt(1e-2, "ha hectare hectares"),
    **{
        form.format(unit): km**2
        for unit, km in KILOMETRES.items()
        for form in ("{}2", "{}_2", "sq_{}", "sq{}", "square_{}", "{}_sq", "{}_carres")
    },
}
KILOGRAMS_PER_KM2 = {
    f"{mass}{per}{area}": KILOGRAMS[mass] / km2
    for mass in ("kg", "g", "t", "mt", "tonnes")
    for area, km2 in SQUARE_KILOMETRES.items()
    for per in ("_", "_per_", "_par_")
} | {"kgkm2": 1.0, "kgha": 100.0}
CENTIMETRES = {"cm": 1.0, "mm": 0.1}
FISH = {
    **_spelt(1e3, "thousand thousands millier milliers 000 000s 1000 1000s x1000"),
    **_spelt(1e6, "million millions 1000000 x1000000"),
    **_spelt(1e9, "billion billions milliard milliards"),
    **_spelt(1.0, "individuals individus"),
}
SHARES = {"proportion": 1.0, "fraction": 1.0, **_spelt(0.01, "percent per_cent pct percentage pourcent pourcentage")}
HOURS = {"min": 1 / 60, **_spelt(1 / 60, "mins minutes"), **_spelt(1.0, "h hr hrs hours heures")}
KM_PER_HOUR = _spelt(KM_PER_NAUTICAL_MILE, "knots knot kn kt kts noeuds nœuds") | {"km_h": 1.0, "m_s": 3.6}


def usual_names(units: dict[str, float]) -> str:
    """One spelling of each, for a message."""
    first: dict[float, str] = {}
    for unit, factor in units.items():
        first.setdefault(float(f"{factor:.6g}"), unit)
    return ", ".join(list(first.values())[:6])
