"""The values that PDS4 information model 1.26.0.0 enumerates, keyed by the end of an element's path."""


def _listed(text: str, before: str = "") -> tuple[str, ...]:
    return tuple(before + word for word in text.split(", "))


_TEXT_TYPES = (
    *_listed(
        "Real, Integer, NonNegative_Integer, String, AnyURI, BibCode, Boolean, DOI, Date_DOY, Date_Time_DOY, "
        "Date_Time_DOY_UTC, Date_Time_YMD, Date_Time_YMD_UTC, Date_YMD, Directory_Path_Name, File_Name, "
        "File_Specification_Name, LID, LIDVID, LIDVID_LID, MD5_Checksum, Numeric_Base16, Numeric_Base2, "
        "Numeric_Base8, Time, VID",
        "ASCII_",
    ),
    "UTF8_String",
)
_ORDERS = ("LSB", "MSB")
_SIGNS = ("Signed", "Unsigned")
BINARY_WIDTHS = {
    **{f"IEEE754{order}Double": 8 for order in _ORDERS},
    **{f"IEEE754{order}Single": 4 for order in _ORDERS},
    **{f"{sign}{order}{width}": width for sign in _SIGNS for order in _ORDERS for width in (2, 4, 8)},
    **{f"Complex{order}{width}": width for order in _ORDERS for width in (8, 16)},
    **{f"{sign}Byte": 1 for sign in _SIGNS},
}
_OLD_TARGETS = _listed(
    "Calibration, Globular Cluster, Lunar Sample, Meteorite, Open Cluster, Synthetic Sample, Terrestrial Sample"
)
_OLD_COMPONENTS = _listed(
    "Airborne, Aircraft, Artificial Illumination, Balloon, Computer, Facility, Laboratory, Naked Eye, Observatory, "
    "Spacecraft, Suborbital Rocket"
)
# Still allowed, and usual in labels of earlier versions.
DEPRECATED = {
    "Target_Identification/type": _OLD_TARGETS,
    "Observing_System_Component/type": _OLD_COMPONENTS,
    "Table_Character/record_delimiter": ("carriage-return line-feed",),
}
TERMS = {
    "Identification_Area/product_class": ("Product_Observational",),
    "Investigation_Area/type": _listed(
        "Mission, Individual Investigation, Observing Campaign, Field Campaign, Other Investigation"
    ),
    "Observing_System_Component/type": _listed("Host, Instrument, Telescope, Literature Search"),
    "Target_Identification/type": _listed(
        "Planet, Satellite, Dwarf Planet, Asteroid, Comet, Centaur, Trans-Neptunian Object, Astrophysical, "
        "Calibration Field, Calibrator, Dust, Equipment, Exoplanet System, Galaxy, Interstellar Object, "
        "Laboratory Analog, Magnetic Field, Meteoroid, Meteoroid Stream, Nebula, Planetary Nebula, Planetary System, "
        "Plasma Cloud, Plasma Stream, Ring, Sample, Sky, Star, Star Cluster"
    ),
    "Primary_Result_Summary/purpose": _listed(
        "Science, Calibration, Checkout, Engineering, Navigation, Observation Geometry, Supporting Observation"
    ),
    "Primary_Result_Summary/processing_level": _listed("Derived, Calibrated, Partially Processed, Raw, Telemetry"),
    "Investigation_Area/Internal_Reference/reference_type": ("data_to_investigation",),
    "Target_Identification/Internal_Reference/reference_type": ("data_to_target",),
    "License_Information/Internal_Reference/reference_type": ("product_to_license",),
    "Observing_System_Component/Internal_Reference/reference_type": _listed(
        "instrument, instrument_host, other, facility, telescope, airborne", "is_"
    ),
    "Reference_List/Internal_Reference/reference_type": (
        *_listed(
            "document, associate, resource, calibration_document, calibration_product, raw_product, browse, geometry, "
            "calibrated_product, derived_product, spice_kernel, thumbnail, ancillary_data, partially_processed_product",
            "data_to_",
        ),
        "data_curated_by_node",
    ),
    "Table_Character/record_delimiter": ("Carriage-Return Line-Feed", "Line-Feed"),
    "Field_Character/data_type": _TEXT_TYPES,
    "Field_Binary/data_type": (*BINARY_WIDTHS, *_TEXT_TYPES, "SignedBitString", "UnsignedBitString"),
}
NIL_REASONS = ("inapplicable", "anticipated", "missing", "unknown")
AGENCIES = _listed("nasa:pds, esa:psa, ros:rssa, jaxa:darts, isro:isda, kari:kpds", "urn:")
