"""The columns of a table of tows, as survey agencies head them."""

from dataclasses import replace

from spatial_redfish.tables.reading import units
from spatial_redfish.tables.reading.columns import YEAR, Column, plain


def _text(name: str, aliases: str = "") -> Column:
    return Column(name, tuple(aliases.split()), "text", required=False, gaps=True)


def _measure(name: str, aliases: str, known: dict[str, float]) -> Column:
    return Column(name, tuple(aliases.split()), required=False, gaps=True, least=0, units=known)


STRATUM = Column("stratum", ("strate", "strata", "strat"), "text")
DIVISION = _text("division", "div")
STRATA = [STRATUM, replace(_measure("area", "superficie aire", units.SQUARE_KILOMETRES), required=True), DIVISION]

CATCH = _measure("catch", "capture captures prise prises", units.KILOGRAMS)
WEIGHT = _measure("weight", "catch_weight catch_wt total_catch total_weight total_catch_wt poids", units.KILOGRAMS)
CALIBRATED = _measure("catch_teleost_equiv", "", units.KILOGRAMS)
CATCHES = (CALIBRATED, CATCH, WEIGHT)
"""The first of these that a table has is its catch, unless the user names another."""
DENSITY = _measure("density", "densite cpue pue cpua catch biomass", units.KILOGRAMS_PER_KM2)
SWEPT = _measure("swept_area", "area_swept swept aire_balayee surface_balayee aire_chalutee", units.SQUARE_KILOMETRES)
DISTANCE = _measure("distance", "dist distance_fished distance_towed tow_distance tow_length", units.KILOMETRES)
WING_SPREAD = _measure("wing_spread", "ouverture ouverture_horizontale net_width wing_width", units.KILOMETRES)
DURATION = _measure("duration", "duree tow_duration haul_dur", units.HOURS)
SPEED = _measure("speed", "vitesse tow_speed", units.KM_PER_HOUR)
PLACES = [
    Column("lat_deg", ("lat", "latitude", "latitude_dd"), required=False, gaps=True, least=-90, most=90),
    Column("lon_deg", ("lon", "long", "longitude", "longitude_dd"), required=False, gaps=True, least=-180, most=360),
]
DEPTH = Column("depth", ("profondeur",), required=False, gaps=True, units=units.METRES)
FLAGS = [Column(name, kind="integer", required=False) for name in ("tow_type_code", "any_catch_record")]
"""Where a file has these, only tows with a 1 in each are valid."""

VESSEL, DATE = _text("vessel", "navire ship"), _text("date")
TOW_NUMBER = _text(
    "station",
    "stn st_no station_no station_number station_id tow tow_no tow_number tow_id set set_no set_number set_id haul "
    "haul_no haul_number haul_id haul_join trait no_trait numero_trait numero_de_trait no_station event event_id",
)
TRIP = _text("mission", "cruise cruise_id cruise_no trip trip_id trip_no voyage campagne country")
MONTH, DAY = _text("month", "mois"), _text("day", "jour")
SPECIES = _text(
    "species",
    "espece sp spp spec species_code spec_code species_name species_id code_espece scientific_name sci_name "
    "nom_scientifique common_name nom_commun taxon aphia_id valid_aphia",
)
PART = _text("sex", "sexe size_class size_category size_group cat_identifier category categorie")
"""With SPECIES, these part one tow's catch into several rows."""
SEASON = _text("season", "saison quarter trimestre")
SURVEY = _text("survey", "releve survey_name survey_id")
GEAR = _text("gear", "engin gear_type gear_code trawl chalut")
VALIDITY = _text(
    "validity",
    "valid valide validite is_valid haul_val haul_valid haul_validity tow_valid tow_validity valid_tow valid_haul "
    "trait_valide performance gear_performance status statut tow_status haul_status quality tow_quality qualite "
    "tow_type haul_type set_type result resultat success invalid",
)
NAMES = [VESSEL, DATE, TOW_NUMBER, TRIP, MONTH, DAY, SPECIES, PART, SEASON, SURVEY, GEAR, VALIDITY]
"""A table may have several columns of each of these kinds."""

KEYS = [YEAR, replace(STRATUM, gaps=True), DIVISION, *PLACES, *FLAGS]
TOWS = [*KEYS, *CATCHES, DENSITY, SWEPT, DISTANCE, WING_SPREAD, DURATION, SPEED, DEPTH, *NAMES]


def has_unit(column: Column, heading: str) -> bool:
    return column.matches(heading) and any(plain(heading).endswith(f"_{unit}") for unit in column.units)
