"""The classes of PDS4 information model 1.26.0.0 that a harmonic product uses, and the order of their elements.

`?` is an optional element, `*` any number, `+` at least one, and `a|b` a choice. The content of a class that is not
listed is not checked.
"""

from dataclasses import dataclass

MODEL_VERSION = (1, 26, 0, 0)
NAMESPACE = "http://pds.nasa.gov/pds4/pds/v1"

_TABLE = "name? local_identifier? md5_checksum? offset records description?"
_FIELD = "name field_number? field_location data_type field_length field_format?"
_MEANING = "unit? scaling_factor? value_offset? description? Special_Constants? Field_Statistics?"
_OBJECTS = (
    "Table_Character|Table_Binary|Table_Delimited|Header|Stream_Text|Encoded_Header|Encoded_Audio|Encoded_Video|Array"
    "|Array_1D|Array_1D_Spectrum|Array_2D|Array_2D_Image|Array_2D_Map|Array_2D_Spectrum|Array_3D|Array_3D_Image"
    "|Array_3D_Movie|Array_3D_Spectrum"
)
_CONTENT = {
    "Product_Observational": "Identification_Area Observation_Area Reference_List? File_Area_Observational+ "
    "File_Area_Observational_Supplemental*",
    "Identification_Area": "logical_identifier version_id title information_model_version product_class Alias_List? "
    "Citation_Information? Modification_History? License_Information?",
    "Alias_List": "Alias+",
    "Alias": "alternate_id? alternate_title? comment?",
    "Citation_Information": "author_list? editor_list? publication_year doi? keyword* description "
    "Funding_Acknowledgement* List_Author? List_Editor? List_Contributor?",
    "List_Author": "Organization* Person*",
    "Person": "contributor_type? display_full_name? given_name family_name person_orcid? sequence_number? Affiliation*",
    "Organization": "contributor_type? organization_name organization_rorid? sequence_number? Parent_Organization*",
    "Modification_History": "Modification_Detail+",
    "Modification_Detail": "modification_date version_id description",
    "License_Information": "name description? Internal_Reference",
    "Observation_Area": "comment? Time_Coordinates Primary_Result_Summary? Investigation_Area+ Observing_System+ "
    "Target_Identification+ Mission_Area? Discipline_Area?",
    "Time_Coordinates": "start_date_time stop_date_time local_mean_solar_time? local_true_solar_time? solar_longitude?",
    "Primary_Result_Summary": "type? purpose+ data_regime* processing_level+ processing_level_id? description? "
    "Science_Facets*",
    "Investigation_Area": "name type Internal_Reference+",
    "Observing_System": "name? description? Observing_System_Component+",
    "Observing_System_Component": "name type description? Internal_Reference? External_Reference*",
    "Target_Identification": "name alternate_designation* type+ description? Internal_Reference?",
    "Internal_Reference": "lid_reference|lidvid_reference reference_type comment?",
    "External_Reference": "doi? reference_text description?",
    "Reference_List": "Internal_Reference* External_Reference* Source_Product_Internal* Source_Product_External*",
    "File_Area_Observational": f"File Composite_Structure? {_OBJECTS}+",
    "File": "file_name local_identifier? creation_date_time? file_size? records? md5_checksum? comment? file_URL*",
    "Table_Binary": f"{_TABLE} record_delimiter? Uniformly_Sampled? Record_Binary",
    "Table_Character": f"{_TABLE} record_delimiter Uniformly_Sampled? Record_Character",
    "Record_Binary": "fields groups record_length Field_Binary|Group_Field_Binary+",
    "Record_Character": "fields groups record_length Field_Character|Group_Field_Character+",
    "Field_Binary": f"{_FIELD} {_MEANING} Packed_Data_Fields?",
    "Field_Character": f"{_FIELD} validation_format? {_MEANING}",
}


@dataclass(frozen=True, slots=True)
class Slot:
    """One position in a class's sequence of children, which any of `tags` may fill."""

    tags: tuple[str, ...]
    is_required: bool
    repeats: bool


def _slot(word: str) -> Slot:
    return Slot(tuple(word.rstrip("?*+").split("|")), word[-1] not in "?*", word[-1] in "*+")


CLASSES = {name: tuple(map(_slot, content.split())) for name, content in _CONTENT.items()}
