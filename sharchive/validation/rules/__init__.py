"""The catalogue of rules. `GET /rules` and docs/rules.md are generated from it. Ids never change.

The order of these imports is the order of the catalogue.
"""

# ruff: noqa: F403, I001
from sharchive.validation.rules.catalogue import CATALOGUE as CATALOGUE
from sharchive.validation.rules.files import *
from sharchive.validation.rules.facts import *
from sharchive.validation.rules.labels import *
from sharchive.validation.rules.pds4 import *
from sharchive.validation.rules.records import *
from sharchive.validation.rules.data import *
from sharchive.validation.rules.shbdr import *
from sharchive.validation.rules.physics import *
from sharchive.validation.rules.grace import *
from sharchive.validation.rules.notes import *
from sharchive.validation.rules.grgs import *
from sharchive.validation.rules.icgem import *
from sharchive.validation.rules.oti import *
from sharchive.validation.rules.lola import *
