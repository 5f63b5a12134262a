"""Load NumPy's npz. Nothing is unpickled, and no array may declare more bytes than its zip member holds."""

import math
import zipfile
from typing import IO

import numpy as np

from sharchive.formats.columnar.document import Document, no_model_error, refuse, require_room, stream_of
from sharchive.formats.columnar.metadata import facts_in_attributes
from sharchive.formats.columnar.names import has_coefficient_columns, positions_of
from sharchive.formats.source import Source
from sharchive.formats.zip_members import open_member
from sharchive.validation import rules
from sharchive.validation.limits import ReadLimits
from sharchive.validation.report import Location


def _array(member: IO[bytes], size: int, name: str, location: Location) -> np.ndarray:
    npy = np.lib.format
    read_header = npy.read_array_header_1_0 if npy.read_magic(member) == (1, 0) else npy.read_array_header_2_0
    shape, _, dtype = read_header(member)
    if dtype.hasobject:
        message = f"The array {name[:40]} holds pickled objects, which are never loaded."
        refuse(rules.FILE_UNSUPPORTED, location, message, "Save it as an array of numbers or of text.")
    declared = math.prod(shape) * dtype.itemsize
    if declared != size - member.tell():
        message = f"The array {name[:40]} declares {declared} bytes and has {size - member.tell()}."
        refuse(rules.FILE_DAMAGED, location, message)
    # Only the shape of a 2-D array is used, so C or Fortran order does not matter.
    return np.frombuffer(member.read(declared), dtype).reshape(shape)


def load(source: Source, limits: ReadLimits) -> Document:
    arrays = {}
    with zipfile.ZipFile(stream_of(source)) as archive:
        require_room(source, sum(entry.file_size for entry in archive.infolist()), limits)
        for entry in archive.infolist():
            name, location = entry.filename.removesuffix(".npy"), Location(source.name, byte=entry.header_offset + 1)
            with open_member(archive, entry) as member:
                arrays[name] = _array(member, entry.file_size, name, location)
    names = [name for name, array in arrays.items() if array.ndim]
    if not has_coefficient_columns(names) or any(array.ndim > 1 for array in arrays.values()):
        raise no_model_error("a NumPy npz file", list(arrays))
    positions = positions_of(names, Location(source.name, byte=1))
    # Each cell becomes a double, however narrow it was stored.
    require_room(source, 8 * sum(arrays[names[at]].size for at in positions.values()), limits)
    scalars = {name: array.item() for name, array in arrays.items() if not array.ndim}
    return Document(
        source.name, {name: arrays[names[at]] for name, at in positions.items()}, facts_in_attributes(scalars)
    )
