import struct

from app.archive.store.table_blob import StoredRows, encode
from sharchive.formats.source import BytesSource
from sharchive.harmonics.tables import Coefficients

HEAD = b'{"rows":2,"keys":4,"columns":[["degree","<i4"],["order","<i4"],["c","<f8"],["s","<f8"]]}'
VERSION_1 = (
    b"SHAT"
    + struct.pack("<II", 1, len(HEAD))
    + HEAD
    + struct.pack("<5q4i4d", 0, 0, 0, 1, 2, 2, 3, 0, 1, 0.5, 0.25, 0, -1)
)


def test_format_version_1_opens_and_is_what_we_write():
    stored = StoredRows(Coefficients, BytesSource("blob", VERSION_1))
    rows = stored.between(3, 99)
    assert (rows.degree.tolist(), rows.order.tolist(), rows.c.tolist(), rows.s.tolist(), rows.sigma_c) == (
        [3],
        [1],
        [0.25],
        [-1],
        None,
    )
    assert len(stored.between(0, 1)) == len(stored.between(5, 2)) == 0
    assert b"".join(encode(stored.between(0, 3))) == VERSION_1
