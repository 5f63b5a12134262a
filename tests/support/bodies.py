"""Products whose error reaches their signal at a chosen degree, and ways to change what is stored of them."""

from sqlalchemy import select, update

from app.archive.catalog.schema import models
from app.archive.search.indexing import relist
from tests.support import pds


def crossing_at(crossing, degree=12, name="FIELD_SHA", **options):
    rows = []
    for n, m, c, s, *_ in pds.kaula_rows(degree):
        ratio = 2.0 if n >= crossing else 0.1
        rows.append((n, m, c, s, abs(c) * ratio, abs(s) * ratio))
    return pds.shadr(rows, name, **options)


def restate(site, model_id, **facts):
    """Change a model's facts in the catalog."""
    with site.archive.database.write() as connection:
        info = connection.scalar(select(models.c.info).where(models.c.id == model_id))
        connection.execute(update(models).where(models.c.id == model_id).values(info=info | facts))
        relist(connection, model_id)


def table_file(site, model_id):
    with site.archive.database.read() as connection:
        storage = connection.scalar(select(models.c.storage).where(models.c.id == model_id))
    return next(site.archive.data_dir.glob(f"blobs/**/*{storage['coefficients']['sha256'][8:]}*"))
