"""The readers and writers. Listing a format here adds it to the API, the command line and the download menu."""

from sharchive.formats import basilisk, charm, goddard, tudat
from sharchive.formats.columnar import readers as columnar
from sharchive.formats.exports import arrays, propagators, tabular
from sharchive.formats.gmat import reader as gmat
from sharchive.formats.grace import correlations, oti, shm
from sharchive.formats.grace import writers as grace_writers
from sharchive.formats.grgs import reader as grgs
from sharchive.formats.icgem import reader as icgem
from sharchive.formats.icgem import writer as icgem_writer
from sharchive.formats.lola import gdr, rdr
from sharchive.formats.magnetic import geomag, igrf, lists, shc, titled, wmm
from sharchive.formats.magnetic import writer as shc_writer
from sharchive.formats.notes import tn11, tn13, tn14
from sharchive.formats.pds4.writer import PDS4
from sharchive.formats.pds_table import reader as pds_table
from sharchive.formats.shadr import bare
from sharchive.formats.shadr import reader as shadr
from sharchive.formats.shadr import writer as shadr_writer
from sharchive.formats.shbdr import reader as shbdr
from sharchive.formats.shbdr import writer as shbdr_writer
from sharchive.formats.shtools import reader as shtools
from sharchive.formats.stk import reader as stk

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
