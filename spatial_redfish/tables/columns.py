"""The columns that a caller wants, and how headings are matched to them."""

import math
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

KILOTONNES = {
    **dict.fromkeys(("kt", "kilotonnes", "000_t", "000t", "1000_t", "000_tonnes", "1000_tonnes"), 1.0),
    **dict.fromkeys(("thousand_t", "thousand_tonnes", "milliers_de_t", "milliers_de_tonnes"), 1.0),
    **dict.fromkeys(("t", "tonne", "tonnes", "metric_tons", "metric_tonnes", "tonnes_metriques"), 1e-3),
    **dict.fromkeys(("thousands_of_tonnes", "milliers_t", "000s_t", "milliers_de_tonnes_metriques"), 1.0),
    "kg": 1e-6,
}
"""Units of mass, and the factor that turns each into kt."""
MULTIPLIED = re.compile(
    r"(^|_)(thousands?|milliers?|mille|millions?|hundreds?|centaines?|x?1?0{3,}s?|x_?100|10e\d)(_of|_de)?$"
)
POWER_OF_TEN = re.compile(r"10 ?(\^|\*\*|[²³⁶])")
"""A unit after one of these is a multiple of it, and so is not known."""


@dataclass(frozen=True)
class Column:
    """One wanted column. Headings match in any letter case, with or without accents and punctuation."""

    name: str
    aliases: tuple[str, ...] = ()
    kind: Literal["number", "integer", "text"] = "number"
    required: bool = True
    """If not, the table may lack it."""
    gaps: bool = False
    """Whether cells may be missing. They become NaN, or empty text."""
    least: float = -math.inf
    most: float = math.inf
    """Bounds apply after the unit's factor."""
    units: Mapping[str, float] = field(default_factory=dict)
    """Endings that the heading may have, each with the factor that is then applied."""
    default_unit: str | None = None
    """For a heading with none of `units`. Without a default such a heading is refused."""

    def matches(self, heading: str) -> bool:
        names = {plain(name) for name in (self.name, *self.aliases)}
        return plain(heading) in names or split_unit(heading, self.units)[0] in names


YEAR = Column("year", ("yr", "years", "année", "années", "an", "survey year"), "integer", least=1800, most=2200)


def plain(text: str) -> str:
    """'Année (Relevé)' becomes 'annee_releve'."""
    bare = "".join(each for each in unicodedata.normalize("NFKD", text) if not unicodedata.combining(each))
    return "_".join(re.findall(r"[^\W_]+", bare.casefold()))


def split_unit(heading: str, units: Mapping[str, float]) -> tuple[str, str | None]:
    """The plain heading without its unit, and the unit."""
    name = plain(heading)
    for unit in sorted(units, key=len, reverse=True):
        if name == unit or name.endswith(f"_{unit}"):
            rest = name.removesuffix(unit).rstrip("_")
            if MULTIPLIED.search(rest) or POWER_OF_TEN.search(heading):
                break
            return re.sub(r"_(in|en)$", "", rest), unit
    return name, None
