"""LOLA grids and shot tables, built from the specification's labels."""

import struct

import numpy as np

from tests.support.pds import records


def heights_m(lat, lon):
    """C10 = 300, C21 = 200 and S22 = -100 m, 4-pi normalized."""
    x, c = np.sin(lat), np.cos(lat)
    return 300 * 3**0.5 * x + 200 * 15**0.5 * x * c * np.cos(lon) - 100 * 15**0.5 / 2 * c * c * np.sin(2 * lon)


def gdr(lines=18, sample_type="MSB_INTEGER", dtype=">i2", scale=0.05, west=0, **changes):
    step = 180 / lines
    lat, lon = 90 - (np.arange(lines) + 0.5) * step, west + (np.arange(2 * lines) + 0.5) * step
    samples = heights_m(np.radians(lat)[:, None], np.radians(lon)) / scale
    data = (samples if "f" in dtype else np.rint(samples)).astype(dtype)
    image = {"LINES": lines, "LINE_SAMPLES": 2 * lines, "SAMPLE_TYPE": sample_type, "SAMPLE_BITS": 8 * data.itemsize}
    image |= {"UNIT": "METER", "SCALING_FACTOR": scale, "OFFSET": "1737400."}
    projection = {"MAP_PROJECTION_TYPE": '"SIMPLE CYLINDRICAL"', "A_AXIS_RADIUS": "1737.4 <KM>"}
    projection |= {"MAP_RESOLUTION": f"{1 / step} <PIXEL/DEGREE>", "MAXIMUM_LATITUDE": 90, "MINIMUM_LATITUDE": -90}
    projection |= {"WESTERNMOST_LONGITUDE": west, "EASTERNMOST_LONGITUDE": west + 360}
    top = {
        "PDS_VERSION_ID": "PDS3",
        "RECORD_TYPE": "FIXED_LENGTH",
        "RECORD_BYTES": data[0].nbytes,
        "FILE_RECORDS": lines,
    }
    top |= {"^IMAGE": '"LDEM.IMG"', "PRODUCT_ID": '"LDEM"', "TARGET_NAME": "MOON"}
    label = []
    for name, values in ((None, top), ("IMAGE", image), ("IMAGE_MAP_PROJECTION", projection)):
        statements = [f"{keyword} = {changes.get(keyword, value)}" for keyword, value in values.items()]
        label += [f"OBJECT = {name}", *statements, f"END_OBJECT = {name}"] if name else statements
    return {"LDEM.IMG": data.tobytes(), "LDEM.LBL": records([*label, "END"])}


COLUMNS = [
    ("MET_SECONDS", "MSB_INTEGER", 1, 4, ["MISSING_CONSTANT = -1"]),
    ("TRANSMIT_TIME", "MSB_UNSIGNED_INTEGER", 5, 8, ["ITEMS = 2", "ITEM_BYTES = 4", "MISSING_CONSTANT = 4294967295"]),
    ("LONGITUDE_1", "MSB_INTEGER", 13, 4, ["UNIT = 'DEGREES * (10**7)'", "MISSING_CONSTANT = -2147483648"]),
    ("LATITUDE_1", "MSB_INTEGER", 17, 4, ["UNIT = 'DEGREES * (10**7)'", "MISSING_CONSTANT = -2147483648"]),
    ("RADIUS_1", "MSB_INTEGER", 21, 4, ["UNIT = 'MILLIMETERS'", "MISSING_CONSTANT = 4294967295"]),
    ("OFFNADIR_ANGLE", "LSB_UNSIGNED_INTEGER", 25, 2, ["UNIT = 'RADIANS * 20,000'"]),
]
SHOTS = [
    (9132, 10, 20, -1_234_567_890, -456_789_012, 1_737_123_456, 20_000),
    (-1, 4294967295, 7, -2147483648, -2147483648, -1, 0),
]


def rdr():
    structure = []
    for name, type, start, width, more in COLUMNS:
        structure += ["OBJECT = COLUMN", f"NAME = {name}", f"DATA_TYPE = {type}", f"START_BYTE = {start}"]
        structure += [f"BYTES = {width}", *more, "END_OBJECT = COLUMN"]
    label = ['PDS_VERSION_ID = "PDS3"', "FILE_RECORDS = 2", "RECORD_TYPE = FIXED_LENGTH", "RECORD_BYTES = 26"]
    label += ['SPICE_FILE_NAME = {"FDF29.BSP",', '  "LOLA01.IK","DE421.BPC"}', 'INSTRUMENT_ID = "LOLA"']
    label += ['LRO:STCF_FILE_NAME = "X.HK"', '^TABLE = "SHOTS.DAT"', "OBJECT = TABLE", "COLUMNS = 6", "ROW_BYTES = 26"]
    label += ["INTERCHANGE_FORMAT = BINARY", "ROWS = 2", '^STRUCTURE = "LOLARDR.FMT"', "END_OBJECT = TABLE", "END"]
    data = b"".join(struct.pack(">iIIiii", *shot[:6]) + struct.pack("<H", shot[6]) for shot in SHOTS)
    return {"SHOTS.DAT": data, "SHOTS.LBL": records(label), "LOLARDR.FMT": records(structure)}
