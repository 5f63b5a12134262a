import gzip

import pytest
import xarray

from tests.support import grace, pds
from tests.support.products import read, read_many, zipped

ROWS = "".join(f"{n} {m} 1.5e-7 0.0\n" for n in range(2, 5) for m in range(n + 1))
FILES = {
    "SINEX": "%=SNX 2.02 XXX\n",
    "FES": "A tide model\nDoodson Darw  n   m    Csin+\n",
    "GEO": " (2A10,2E23.16)\nX 0.49E+13 0.17E+07\n (A6,2I3,4D24.16,F4.0)\n",
    ".gdf": "product_type gravity_field\n latlimit_north 90.0\nend_of_head\n0.0 90.0 14.9\n",
    "AOD1B": "DATA SET 01:   12 COEFFICIENTS FOR 2008-01-01 00:00:00 OF TYPE atm\n" + ROWS,
    "Level-1": "header:\n  global_attributes:\n    processing_level: 1B\n# End of YAML header\n",
    "META": "META\n" + ROWS,
    "G_BIAS": "FIRST  X SHM\nG_BIAS    2    0 -.48E-03 0.0E+00\n",
    "TN-07": "GRACE Technical Note 07\nPRODUCT:\n52275.0 2002.0000 -4.8416939379E-04 0.6 0.3 52306.0 2002.0849\n",
    "GOCE": '<?xml version="1.0"?>\n<Earth_Explorer_File>',
    "GROOPS": '<?xml version="1.0"?>\n<groops type="potentialCoefficients">',
    "GEODYN": "GCOEFC1        2  0 -4.8D-04\n",
    "GeographicLib": "EGMF-1\nName egm96\n",
    ".egm": "EGM1996Ah\x01\0\0h\x01\0\0",
    ".tide": "% Love numbers\nk 2 0 0.025\n",
    "complex": "0, 0, 1.0e+00+0.0e+00j, 0.0e+00+0.0e+00j\n",
    "SPICE": "KPL/PCK\n",
    "NGA": " -90.000000 90.000000 .000000 360.000000 .250000 .250000\n",
    "mesh": "v 1.0 2.0 -3.0\n" * 3,
    "covariance": "C 02 00 C 02 00 1.0e-10\n",
}


@pytest.mark.parametrize("name", FILES)
def test_packed_file_is_refused_by_name_whatever_the_form_gives(name):
    found = read({"x.gz": gzip.compress(FILES[name].encode())}, radius_m=6378136.3, gm_m3_s2=3.986e14)
    (finding,) = found.report.fatal
    assert (finding.rule, name in finding.message, "again" in finding.remedy) == ("file.unrecognized", True, False)


def test_products_beside_such_files_are_read():
    others = {f"{at}.dat": text.encode() for at, text in enumerate(FILES.values())}
    readings = read_many({"volume.zip": zipped(others | pds.shadr() | grace.icgem())})
    assert sorted(found.model.info.format for found in readings if found.model) == ["icgem", "shadr"]


@pytest.mark.parametrize("layout", ["NETCDF3_CLASSIC", "NETCDF4"])
def test_mascon_grid_is_refused_by_name(layout, tmp_path):
    xarray.Dataset({"lwe_thickness": (("lat", "lon"), [[1.0, 2.0]])}).to_netcdf(tmp_path / "x.nc", format=layout)
    (finding,) = read({"x.nc": (tmp_path / "x.nc").read_bytes()}).report.fatal
    assert finding.rule == "file.unrecognized" and "mascon" in finding.message
