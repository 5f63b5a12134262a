"""Code snippets that load a download, as `string.Template` texts. In Python, `path` holds the file's name.

$file, $body, $degree and $order describe the download, and $day is a date, as yyyymmdd, on which the model is valid.
"""

OREKIT = """\
import orekit_jpype
orekit_jpype.initVM()
from java.io import File
from org.orekit.data import DataProvidersManager, FilesListCrawler
from org.orekit.forces.gravity.potential import ICGEMFormatReader, LazyLoadedGravityFields
from org.orekit.time import TimeScalesFactory

tt = TimeScalesFactory.getTT()
files = DataProvidersManager()
files.addProvider(FilesListCrawler(File(path)))
fields = LazyLoadedGravityFields(files, tt)
fields.addPotentialCoefficientsReader(ICGEMFormatReader(".*", True, tt))
model = fields.getNormalizedProvider($degree, $order)"""

GMAT = """\
Create ForceModel Forces;
Forces.CentralBody = $body;
Forces.PrimaryBodies = {$body};
Forces.GravityField.$body.PotentialFile = '$file';
Forces.GravityField.$body.Degree = $degree;
Forces.GravityField.$body.Order = $order;"""

STK = 'HPOP */Satellite/Satellite1 Force Gravity "$file" $degree $order'

TUDAT = """\
from tudatpy.dynamics import environment_setup

settings = environment_setup.gravity_field.from_file_spherical_harmonic(
    path, $degree, $degree, gravitational_parameter_index=0, reference_radius_index=1
)"""

BASILISK = """\
from Basilisk.utilities import simIncludeGravBody

body = simIncludeGravBody.gravBodyFactory().createCustomGravObject("$body", $gm)
body.useSphericalHarmonicsGravityModel(path, $degree)"""

# nyx cannot read a .cof from degree 100, whose numbers touch, and takes the metres of `basilisk` for kilometres.
NYX = """\
import zipfile
from nyx_space.anise.astro import FrameUid
from nyx_space.mission_design import GravityFieldConfig

with zipfile.ZipFile(path) as product:
    table = product.extract(product.namelist()[0])


def gravity_field(frame: FrameUid) -> GravityFieldConfig:
    # Give the body-fixed frame of this model, such as FrameUid(499, 499) for IAU_MARS.
    return GravityFieldConfig($degree, $order, table, frame)"""

PYSHTOOLS_GRAVITY = """\
import pyshtools

model = pyshtools.SHGravCoeffs.from_file(path, format="icgem", set_degree0=False)"""

PYSHTOOLS_GRAVITY_ON_A_DAY = """\
import pyshtools

model = pyshtools.SHGravCoeffs.from_file(path, format="icgem", set_degree0=False, epoch="$day")"""

PYSHTOOLS_MAGNETIC = """\
import pyshtools

model = pyshtools.SHMagCoeffs.from_file(path, normalization="4pi", errors=True, r0_index=0)"""

PYSHTOOLS_ANY = """\
import pyshtools

model = pyshtools.SHCoeffs.from_file(path, header=True, errors=True)"""

PYHARM = """\
import pyharm

model = pyharm.shc.Shc.from_file("gfc", path)"""

PYHARM_ON_A_DAY = """\
import pyharm

model = pyharm.shc.Shc.from_file("gfc", path, epoch="$day")"""

GRAVITY_TOOLKIT_MONTH = """\
import gravity_toolkit

model = gravity_toolkit.read_GRACE_harmonics(path, $degree)"""

GRAVITY_TOOLKIT_ANY = """\
import geoid_toolkit  # gravity-toolkit reads ICGEM files through this package

model = geoid_toolkit.read_ICGEM_harmonics(path)"""

PDR = """\
import zipfile
import pdr

with zipfile.ZipFile(path) as product:
    table, label = [product.extract(name) for name in product.namelist()]
model = pdr.read(label)["SHADR_COEFFICIENTS_TABLE"]"""

PDS4_TOOLS = """\
import zipfile
import pds4_tools

with zipfile.ZipFile(path) as product:
    table, label = [product.extract(name) for name in product.namelist()]
model = pds4_tools.read(label, quiet=True)["SHADR_COEFFICIENTS_TABLE"]"""

PANDAS = """\
import pandas

model = pandas.read_csv(path, float_precision="round_trip")"""

XARRAY = """\
import xarray

model = xarray.load_dataset(path)"""
