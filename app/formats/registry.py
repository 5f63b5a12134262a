"""Every format. A line here puts one into the API, the command line and the download menu."""

from app.formats.basilisk import reader as basilisk
from app.formats.charm import reader as charm
from app.formats.columnar import readers as columnar
from app.formats.exports import arrays, propagators, tabular
from app.formats.gmat import reader as gmat
from app.formats.goddard import reader as goddard
from app.formats.grace import correlations, oti, shm
from app.formats.grace import writers as grace_writers
from app.formats.grgs import reader as grgs
from app.formats.icgem import reader as icgem
from app.formats.icgem import writer as icgem_writer
from app.formats.lola import gdr, rdr
from app.formats.magnetic import geomag, igrf, lists, shc, titled, wmm
from app.formats.magnetic import writer as shc_writer
from app.formats.notes import tn11, tn13, tn14
from app.formats.pds4.writer import PDS4
from app.formats.pds_table import reader as pds_table
from app.formats.shadr import bare
from app.formats.shadr import reader as shadr
from app.formats.shadr import writer as shadr_writer
from app.formats.shbdr import reader as shbdr
from app.formats.shbdr import writer as shbdr_writer
from app.formats.shtools import reader as shtools
from app.formats.stk import reader as stk
from app.formats.tudat import reader as tudat

READERS = {
    reader.name: reader
    for reader in (
        columnar.NETCDF,
        columnar.PARQUET,
        columnar.JSON,
        columnar.CSV,
        columnar.NPZ,
        columnar.XLSX,
        shbdr.READER,
        columnar.BSHC,
        correlations.CORREGM_READER,
        correlations.CORROTI_READER,
        oti.READER,
        shm.READER,
        tn11.READER,
        tn13.READER,
        tn14.READER,
        grgs.READER,
        icgem.READER,
        shc.READER,
        igrf.READER,
        wmm.READER,
        geomag.READER,
        *titled.READERS,
        lists.READER,
        shadr.READER,
        gmat.READER,
        stk.READER,
        basilisk.READER,
        goddard.READER,
        tudat.READER,
        charm.READER,
        shtools.READER,
        bare.READER,
        gdr.READER,
        pds_table.READER,
        rdr.READER,
    )
}

WRITERS = {
    writer.name: writer
    for writer in (
        icgem_writer.WRITER,
        shadr_writer.WRITER,
        shbdr_writer.WRITER,
        PDS4,
        grace_writers.SHM,
        grace_writers.CORREGM,
        grace_writers.OTI,
        shc_writer.WRITER,
        propagators.SHTOOLS,
        propagators.GMAT,
        propagators.STK,
        propagators.TUDAT,
        propagators.BASILISK,
        tabular.CSV,
        tabular.JSON,
        arrays.NPZ,
        arrays.NETCDF,
        tabular.PARQUET,
    )
}
# The downloads that can be uploaded again.
READ_BACK = {*READERS, PDS4.name} & set(WRITERS)
