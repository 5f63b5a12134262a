"""The catalogue of rules. `GET /rules` and docs/rules.md are generated from it. Ids never change.

The order of these imports is the order of the catalogue.
"""

# ruff: noqa: F403, I001
from app.validation.rules.catalogue import CATALOGUE as CATALOGUE
from app.validation.rules.files import *
from app.validation.rules.facts import *
from app.validation.rules.labels import *
from app.validation.rules.pds4 import *
from app.validation.rules.records import *
from app.validation.rules.data import *
from app.validation.rules.shbdr import *
from app.validation.rules.physics import *
from app.validation.rules.grace import *
from app.validation.rules.notes import *
from app.validation.rules.grgs import *
from app.validation.rules.icgem import *
from app.validation.rules.oti import *
from app.validation.rules.lola import *
