"""The unit in which a scenario counts biomass, and the units that follow from it."""

from dataclasses import dataclass

_MASSES = {
    **dict.fromkeys(("kt", "kilotonnes"), (1.0, "millions")),
    **dict.fromkeys(("t", "tonnes"), (1e-3, "thousands")),
    "kg": (1e-6, "fish"),
}


@dataclass(frozen=True)
class BiomassUnit:
    """Fish are weighed in kg, so millions of them make kilotonnes, and thousands make tonnes."""

    label: str

    @property
    def is_mass(self) -> bool:
        """Whether we can convert it. Any other unit is only a label."""
        return self.label in _MASSES

    @property
    def in_kt(self) -> float:
        return _MASSES[self.label][0] if self.is_mass else 1.0

    @property
    def numbers(self) -> str:
        """The unit of numbers of fish."""
        return _MASSES[self.label][1] if self.is_mass else self.label

    def restate(self, unit: str) -> str:
        """The unit of a quantity that has `unit` in a scenario that counts in kt."""
        return {"kt": self.label, "millions": self.numbers, "t km-2": f"{self.density[1]} km-2"}.get(unit, unit)

    @property
    def density(self) -> tuple[float, str]:
        """The factor and the unit with which an amount per km2 is shown."""
        return (1000 * self.in_kt, "t") if self.is_mass else (1.0, self.label)
