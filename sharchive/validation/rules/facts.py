"""Rules on form fields, ids and the facts of a model."""

from sharchive.harmonics.messages import Note
from sharchive.validation.rules.catalogue import OURS, rule

# fmt: off
FORM_CONFLICT = rule("form.conflict", "warning", OURS,
    "A form field contradicts what the product states, and was not used.",
    "Leave the field out, or correct the product.")
FORM_UNITS = rule("form.units", "warning", OURS,
    "The form's radius or GM fits a known body only if it is in km or km3/s2. It is used as given.",
    Note.of("Give `radius_m` in metres and `gm_m3_s2` in m3/s2."))
FORM_ID = rule("form.id", "fatal", OURS,
    "One id was given for several products.",
    "Upload one product at a time, or leave out id.")
MODEL_ID = rule("model.id", "warning", OURS,
    "The id belongs to a model of another body, kind or time span. A derived id is replaced by one of the product's "
    "own; a chosen one makes a version all the same. Also says when a file of another name becomes a version.",
    "To choose the id, or to make a version of the other model, give id.")
MODEL_OWNER = rule("model.owner", "fatal", OURS,
    "The product would be a version of a model that another name owns or withdrew, and the token is a producer's.",
    "Upload it with an id of its own, or ask a curator to change the model's owner or to restore it.")
MODEL_OTHER_OWNER = rule("model.other_owner", "warning", OURS,
    "The product is a duplicate or a version of a model that another producer owns.",
    "To have it as your own, upload it with another id, or have a curator change the model's owner.")
MODEL_NOT_LATEST = rule("model.not_latest", "warning", OURS,
    "The product is a duplicate of an earlier version, and a later version with other files or facts is served.",
    "To serve it again, revert the model to that version.")
MODEL_WITHDRAWN = rule("model.withdrawn", "warning", OURS,
    "The product is a duplicate of a withdrawn model, which stays withdrawn.",
    "To offer it again, restore the model.")
MODEL_RESTORED = rule("model.restored", "warning", OURS,
    "The product is a new version of a withdrawn model, and so has restored it.",
    "If it should not be on offer, withdraw it again.")
MODEL_EDITS = rule("model.edits", "warning", OURS,
    "A new version keeps a descriptive field in place of its own, or lacks a fact that a curator had corrected.",
    "If the correction still holds, make the edit again.")
MODEL_SUCCESSOR = rule("model.successor", "warning", OURS,
    "superseded_by names no model that is on offer, or leads back to this one.",
    "Upload that model, or edit the field.")
SERIES_OWNER = rule("series.owner", "warning", OURS,
    "A producer's upload joins another's series. The standard choice leaves it out, and answers that use it warn.",
    "To take it out, withdraw it or edit its series. To have it count, ask a curator to give it to the series' owner.")
SERIES_DEGREE = rule("series.degree", "warning", OURS,
    "A new member ends at a lower degree than the first, and so lowers the degree to which its series is summed.",
    "If that is a mistake, upload the whole solution, revert to an earlier version, or withdraw this one.")

FACT_CONFLICT = rule("fact.conflict", "error", OURS,
    "Two fields state different things. Fatal if neither the numbers nor a form field tell which is right. A "
    "description that disagrees with a field is a warning.",
    "Correct the statement that is wrong.")
FACT_CURATED = rule("fact.curated", "info", OURS,
    "A curator has set a fact to another value than the product or the form states.",
    "If the product is right, edit the field to null.")
FACT_INFERRED = rule("fact.inferred", "warning", OURS,
    "A kind, unit or tide system, or whether the field is whole, is taken from the description or the numbers.",
    "State it in the product, or give the form field that the finding names.")
FACT_DROPPED = rule("fact.dropped", "warning", OURS,
    "A title, name, reference or licence is longer than the archive keeps, or a list has too many items.",
    "Shorten it in the product, or edit the model to give a shorter one.")
FACT_DOUBTFUL = rule("fact.doubtful", "warning", OURS,
    "The numbers are unusual for the stated normalization or unit. The statement is kept.",
    "Check the statement, and correct it if it is wrong.")
# fmt: on
