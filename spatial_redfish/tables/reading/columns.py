"""The columns that a caller wants, and how headings are matched to them."""

import math
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Literal

from spatial_redfish.tables.reading.units import SHARES

MULTIPLIED = re.compile(
    r"(^|_)(thousands?|milliers?|mille|millions?|hundreds?|centaines?|x?1?0{3,}s?|x_?100|10e\d)(_of|_de)?$"
)
POWER_OF_TEN = re.compile(
    r"10 ?(\^|\*\*|[²³⁶])|[(\[] ?(in |en )?[x×]? ?(100?([, ]000)?|1e\d|[Mk]|mi?ll?n?\.?|mio\.?) +(?!000)[^\W\d]"
)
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
    units: dict[str, float] = field(default_factory=dict)
    """Endings that the heading may have, each with the factor that is then applied."""
    default_unit: str | None = None
    """For a heading with none of `units`. Without a default such a heading is refused."""

    def matches(self, heading: str) -> bool:
        return bool({_joined(heading), _joined(split_unit(heading, self.units)[0])} & self._names)

    def resembles(self, heading: str) -> bool:
        """Whether it may be this column, in a unit that is not known."""
        return bool(self.units) and any(plain(heading).startswith(f"{plain(x)}_") for x in (self.name, *self.aliases))

    @cached_property
    def _names(self) -> set[str]:
        return {_joined(name) for name in (self.name, *self.aliases)}


YEAR = Column("year", ("yr", "years", "année", "années", "an", "survey year"), "integer", least=1800, most=2200)
LABELS = [
    Column(name, aliases, "text", required=False, gaps=True)
    for name, aliases in {
        "series": ("série", "name", "nom", "variable", "quantity", "statistic", "measure", "mesure"),
        "survey": ("relevé",),
        "species": ("espèce", "espèces"),
        "stock": (),
        "region": (),
        "area": ("zone",),
        "division": ("div", "nafo division"),
        "season": ("saison",),
        "month": ("mois",),
        "gear": ("engin",),
        "fleet": ("flotte", "flottille"),
        "country": ("pays",),
    }.items()
]
"""Columns that tell one series from another."""
CV = Column("cv", required=False, gaps=True, least=0, units=SHARES, default_unit="proportion")
UNIT = Column("unit", ("units", "unité", "unités"), "text", required=False, gaps=True)


def _joined(heading: str) -> str:
    """So that WingSpread is wing_spread."""
    return plain(heading).replace("_", "")


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """'Année (Relevé)' becomes 'annee_releve'."""
    bare = "".join(each for each in unicodedata.normalize("NFKD", text) if not unicodedata.combining(each))
    return "_".join(re.findall(r"[^\W_]+", bare.casefold()))


def split_unit(heading: str, units: Mapping[str, float]) -> tuple[str, str | None]:
    """The plain heading without its unit, and the unit."""
    name = plain(heading.replace("%", " percent ") if "percent" in units else heading)
    words = name.split("_")
    for unit in ("_".join(words[n:]) for n in range(len(words))):
        if unit in units:
            rest = name.removesuffix(unit).rstrip("_")
            if MULTIPLIED.search(rest) or POWER_OF_TEN.search(heading):
                break
            return re.sub(r"_(in|en)$", "", rest), unit
    return name, None
