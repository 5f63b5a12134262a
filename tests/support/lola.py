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


def identity(product, level, product_id):
    """The keywords that name a product of LOLA's."""
    return [
        f'DATA_SET_ID = "LRO-L-LOLA-{level}-{product}-V1.0"',
        f'PRODUCT_ID = "{product_id}"',
        f"PRODUCT_TYPE = {product}",
        'PRODUCT_VERSION_ID = "V1"',
        "PRODUCT_CREATION_TIME = 2010-01-01T00:00:00",
        'INSTRUMENT_HOST_NAME = "LUNAR RECONNAISSANCE ORBITER"',
        'INSTRUMENT_NAME = "LUNAR ORBITER LASER ALTIMETER"',
        "INSTRUMENT_ID = LOLA",
        "PRODUCER_ID = TESTS",
        'PRODUCER_FULL_NAME = "TEST SUITE"',
        'PRODUCER_INSTITUTION_NAME = "GODDARD SPACE FLIGHT CENTER"',
        'COORDINATE_SYSTEM_NAME = "MEAN EARTH/POLAR AXIS OF DE421"',
    ]


def published_gdr():
    """A grid of 10-degree pixels whose label has the keywords of LOLA's own."""
    files = gdr()
    lines = [line.rstrip() for line in files["LDEM.LBL"].decode().splitlines()]
    at = lines.index('PRODUCT_ID = "LDEM"')
    lines[at : at + 1] = identity("GDR", 4, "LDEM")
    more = ["B_AXIS_RADIUS = 1737.4 <KM>", "C_AXIS_RADIUS = 1737.4 <KM>", "POSITIVE_LONGITUDE_DIRECTION = EAST"]
    more += ["CENTER_LATITUDE = 0", "CENTER_LONGITUDE = 180", "MAP_SCALE = 303233 <M/PIX>"]
    more += ["LINE_FIRST_PIXEL = 1", "LINE_LAST_PIXEL = 18", "SAMPLE_FIRST_PIXEL = 1", "SAMPLE_LAST_PIXEL = 36"]
    more += ["LINE_PROJECTION_OFFSET = 8.5", "SAMPLE_PROJECTION_OFFSET = 17.5"]
    return files | {"LDEM.LBL": records([*lines[:-2], *more, *lines[-2:]])}


def specified_rdr(seconds=(1, 2), latitude=45, name="LOLARDR_00111N"):
    """Shots in the 60 columns of section 5.1. All is 0 but MET_SECONDS and SC_LATITUDE."""
    angle, length = "DEGREES * (10**7)", "MILLIMETERS"
    columns = [("MET_SECONDS", None), ("SUBSECONDS", None), ("TRANSMIT_TIME", None), ("LASER_ENERGY", "NANOJOULES")]
    columns += [("TRANSMIT_WIDTH", "PICOSECONDS"), ("SC_LONGITUDE", angle), ("SC_LATITUDE", angle)]
    columns += [("SC_RADIUS", length), ("SELENOID_RADIUS", length)]
    spot = [("LONGITUDE", angle), ("LATITUDE", angle), ("RADIUS", length), ("RANGE", length), ("PULSE", "PICOSECOND")]
    spot += [("ENERGY", "ZEPTOJOULES"), ("BACKGROUND", "PICOWATTS"), ("THRESHOLD", "NANOVOLTS"), ("GAIN", None)]
    columns += [(f"{name}_{at}", unit) for at in range(1, 6) for name, unit in [*spot, ("SHOT_FLAG", None)]]
    structure, start = [], 1
    for number, (column, unit) in enumerate([*columns, ("SPARES", None)], 1):
        items = {"TRANSMIT_TIME": 2, "SPARES": 4}.get(column, 1)
        structure += ["OBJECT = COLUMN", f"COLUMN_NUMBER = {number}", f"NAME = {column}", "DATA_TYPE = MSB_INTEGER"]
        structure += [f"START_BYTE = {start}", f"BYTES = {4 * items}", f"ITEMS = {items}"]
        structure += [f"UNIT = '{unit}'", "END_OBJECT = COLUMN"] if unit else ["END_OBJECT = COLUMN"]
        start += 4 * items
    label = ["PDS_VERSION_ID = PDS3", f'FILE_NAME = "{name}.DAT"', f"FILE_RECORDS = {len(seconds)}"]
    label += ["RECORD_TYPE = FIXED_LENGTH", "RECORD_BYTES = 256", *identity("RDR", 3, f"{name}_DAT")]
    label += ["TARGET_NAME = MOON", "ORBIT_NUMBER = 00111", "START_TIME = 2009-07-13", "STOP_TIME = 2009-07-14"]
    label += [f'^TABLE = "{name}.DAT"', "OBJECT = TABLE", "COLUMNS = 60", "INTERCHANGE_FORMAT = BINARY"]
    label += ["ROW_BYTES = 256", f"ROWS = {len(seconds)}", '^STRUCTURE = "LOLARDR.FMT"', "END_OBJECT = TABLE", "END"]
    data = b"".join(struct.pack(">i24xi224x", second, latitude * 10**7) for second in seconds)
    return {f"{name}.DAT": data, f"{name}.LBL": records(label), "LOLARDR.FMT": records(structure)}
