import pytest


@pytest.fixture(params=["sqlite", "postgres"])
def each_catalog(request, new_site):
    return new_site(request.param)
