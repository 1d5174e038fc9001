"""What a column of a yearly table holds, from its heading, in English or French, and from its numbers."""

import re
from collections.abc import Mapping
from enum import StrEnum
from itertools import combinations

import numpy as np

from spatial_redfish.tables.reading.columns import plain, split_unit
from spatial_redfish.tables.reading.units import KILOTONNES


class Meaning(StrEnum):
    """Each value is how a note says it."""

    CATCH = "a catch"
    INDEX = "an index"
    OWN = ""
    SPREAD = "an error or a confidence limit"
    DISCARDS = "discards or bycatch"
    NUMBERS_CAUGHT = "a catch in numbers"
    COUNT = "a count"
    EFFORT = "effort"
    LIMIT = "a catch limit"
    COVARIATE = "a covariate"
    COVERAGE = "the survey's coverage"
    ESTIMATE = "a model's estimate"
    MONEY = "money"
    IDENTIFIER = "a row number or a code"
    REMARK = "text"
    COPY = "a copy of another column"


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


CATCH_WORDS = _set(
    "catch catches landings landing landed yield yields harvest removals obsc "
    "capture captures prise prises debarquement debarquements prelevements"
)
ABUNDANCE_WORDS = _set("index indice cpue pue biomass biomasse abundance abondance per par rate")
INDEX_WORDS = ABUNDANCE_WORDS | _set(
    "indices idx lpue wpue npue cpua obsi survey releve acoustic acoustique density densite rendement taux"
)
TOTAL_WORDS = _set(
    "total totals totale totales totaux tot subtotal sum somme all tous toutes ensemble combined overall"
)
VERSION_WORDS = _set(
    "official reported nominal estimated revised adjusted corrected preliminary final ices stacfis statlant "
    "officiel officiels officielles declare declares declarees estime estimes estimees corriges corrigees"
)
"""They tell two accounts of one catch apart."""
_SPREAD = re.compile(
    r"(log)?(cv|se|sd)(log)?|sem|rse|std|stde?v|stddev|stderr|sigma|variance|err|errors?|erreurs?|ecarts?|deviation"
    r"|[lu](ci|cl|c)|c[il][lu]|ci|ic|lwr|upr|(lower|upper|low|high)(ci|cl|bound|limit)|conf|confidence|confiance"
    r"|interval(le)?|bounds?|bornes?|quantile|percentile|precision|uncertainty|incertitude"
)
_SIDES = _set(
    "lower upper low high lo hi lb ub ll ul cl min max minimum maximum var "
    "inf sup inferieur inferieure superieur superieure bas basse haut haute"
)
"""They may also be places or gears, as in upper_gulf."""
_LEVEL = re.compile(r"[lupq]?(95|90|80|975|97|025|05|5|2|25|75)")
_FILLERS = _set("of de du des la le d l in en the and et mean moyenne moyen value valeur log percent pct limit limite")
_BY_ONE_WORD = {
    Meaning.REMARK: _set("note notes comment comments commentaire commentaires remarks remarques source"),
    Meaning.COVERAGE: _set("coverage couverture"),
    Meaning.DISCARDS: _set("discard discards discarded rejet rejets bycatch accessoire accessoires"),
    Meaning.LIMIT: _set("tac tacs quota quotas tpa abc acl ofl advice advised avis contingent limit limite"),
    Meaning.MONEY: _set("price prix dollars cad usd eur euros revenue revenus cost cout"),
    Meaning.ESTIMATE: _set(
        "fbar fitted predicted pred residual residuals resid residus predit exploitation mortality mortalite bmsy fmsy"
    ),
    Meaning.IDENTIFIER: _set("code id date row rowid rownames rownum ligne rang unnamed objectid fid flag"),
}
_EFFORT = _set("effort hours hrs heures days jours hooks hamecons")
_COUNTED = _set(
    "tows sets hauls stations samples strata trips vessels boats observations nobs ntows nhauls nsets nsamp nsamples "
    "traits echantillons strates sorties navires sample echantillon ess neff"
)
_NUMBER = _set("n nb no num number numbers nombre nombres count counts")
_ENVIRONMENT = _set(
    "temp temperature temperatures sst sbt degc depth profondeur salinity salinite oxygen oxygene ice glace chl "
    "chlorophyll nao amo pdo oni enso soi cil anomaly anomalie wind vent lat latitude lon longitude climate climat"
)
_DESCRIPTIVE = _set(
    "length longueur cm mm age month mois day jour week semaine quarter trimestre timing km2 "
    "share proportion prop fraction percent pct pourcentage ratio condition maturity maturite"
)
_ALONE = {
    Meaning.ESTIMATE: _set("f m z q"),
    Meaning.IDENTIFIER: _set("x no num numero obs line record seq"),
    Meaning.COUNT: _set("n nb count"),
}


def words(text: str) -> frozenset[str]:
    """LowerCI95 has the words lower and ci. A slash is the word per, and a unit of mass is no word."""
    text = re.sub(r"(?<![A-Za-z])([A-Za-z])\.([A-Za-z])\.?(?![A-Za-z])", r"\1\2", text)  # s.e.
    text = text.replace("/", " per ").replace("%", " percent ")
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Za-z]{2})(?=(95|90|80|975|0?25|05|\d)(\b|_))(?<!km)", " ", text)
    return frozenset(split_unit(spaced, KILOTONNES)[0].split("_")) - {""}


def by_name(names: Mapping[int, str]) -> dict[int, Meaning]:
    """Of headings, or of the names of series, that stand together."""
    all_words = {n: words(name) for n, name in names.items()}
    plain_ones = [each for each in all_words.values() if not each & _SIDES]
    return {n: _meaning(each, plain_ones, plain(names[n])) for n, each in all_words.items()}


def _meaning(found: frozenset[str], neighbours: list[frozenset[str]], name: str) -> Meaning:
    levels = {word for word in found if _LEVEL.fullmatch(word)}
    rest = found - _SIDES - levels - _FILLERS - INDEX_WORDS - CATCH_WORDS - set(KILOTONNES)
    marked = found & _SIDES or re.search(r"(^|_)([lupq](9\d+|0\d+|2_5|5(?<=p5))|2_5|97_5|95|5)(_|$)", name)
    bounded = marked and (not rest or any(rest <= other for other in neighbours if other != found))
    if any(map(_SPREAD.fullmatch, found)) or (bounded and (found & _SIDES or not rest)):
        return Meaning.SPREAD
    for meaning, known in _BY_ONE_WORD.items():
        if found & known:
            return meaning
    if name == "fished_area_share":
        return Meaning.COVERAGE
    if found & {"rate", "taux"} and found & {"harvest", "growth", "croissance"}:
        return Meaning.ESTIMATE
    measured, per = found & INDEX_WORDS - {"index", "indice", "survey", "releve"}, found & {"per", "par", "cpue", "pue"}
    is_mass = split_unit(name, KILOTONNES)[1] is not None
    if found & _EFFORT and not per:
        return Meaning.EFFORT
    if found & _COUNTED and not (per or is_mass):
        return Meaning.COUNT
    if found & _ENVIRONMENT and not (measured or is_mass):
        return Meaning.COVARIATE
    if found & _DESCRIPTIVE and not (measured or is_mass or found & {"index", "indice"}):
        return Meaning.COVARIATE
    if found & _SIDES and not found & CATCH_WORDS:
        return Meaning.OWN
    if found & INDEX_WORDS:
        return Meaning.INDEX
    if found & CATCH_WORDS:
        return Meaning.NUMBERS_CAUGHT if found & _NUMBER else Meaning.CATCH
    return next((meaning for meaning, known in _ALONE.items() if name in known), Meaning.OWN)


def by_content(named: Mapping[int, Meaning], values: Mapping[int, np.ndarray], years: np.ndarray) -> dict[int, Meaning]:
    """The meanings again, where the numbers say more than the heading does. Each array is in the file's order."""
    found = dict(named)
    series = [n for n in named if named[n] in (Meaning.INDEX, Meaning.CATCH, Meaning.OWN)]
    own = [n for n in series if named[n] is Meaning.OWN]
    for n in series:
        x, alone = values[n], sum(named[k] is not Meaning.CATCH for k in series) == 1
        if named[n] is not Meaning.CATCH and not alone and _counts_rows(x, years):
            found[n] = Meaning.IDENTIFIER
        elif n in own and len(series) > len(own) and len(np.unique(x[x < 0])) > 2:
            found[n] = Meaning.COVARIATE
        elif n in own and any(_same(x, y) for k in series if k not in own for y in _copies(values[k])):
            found[n] = Meaning.COPY
    for low, high in combinations(own[:30], 2):
        for middle in set(series) - {low, high}:
            if _brackets(values[low], values[high], values[middle]):
                found[low] = found[high] = Meaning.SPREAD
    return found


def _counts_rows(x: np.ndarray, years: np.ndarray) -> bool:
    steps = len(x) >= (3 if x[0] in (0, 1) else 5) and x[0] % 1 == 0 and (np.diff(x) == 1).all()
    return bool(steps or (len(np.unique(years)) >= 5 and np.ptp(x - years) == 0))


def _copies(x: np.ndarray) -> list[np.ndarray]:
    positive = np.where(x > 0, x, np.nan)
    return [x, np.log(positive), np.log10(positive)]


def _same(x: np.ndarray, y: np.ndarray, within: float = 2e-3) -> bool:
    both = np.isfinite(x + y)
    return len(np.unique(y[both])) >= 4 and np.allclose(x[both], y[both], rtol=within, atol=0)


def _brackets(one: np.ndarray, other: np.ndarray, middle: np.ndarray) -> bool:
    """Whether two columns lie equally far on either side of a third, as they stand or in logs."""
    side = np.sign(one - other)
    apart = abs(one - other) > 0.1 * abs(middle)
    if len(np.unique(side[np.isfinite(side)])) != 1 or apart.sum() < 0.8 * np.isfinite(side).sum():
        return False
    return _same((one + other) / 2, middle, 0.01) or _same(np.sqrt(abs(one * other)), middle, 0.01)
