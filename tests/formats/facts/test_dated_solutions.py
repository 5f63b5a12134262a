import re

import pytest

from tests.support import grace
from tests.support.products import model_of


def info_of(name, modelname=None):
    (text,) = grace.icgem().values()
    return model_of({f"{name}.gfc": re.sub(rb"(modelname +)\S+", rb"\g<1>" + (modelname or name).encode(), text)}).info


@pytest.mark.parametrize(
    ("name", "series", "start", "stop"),
    [
        ("ITSG-Grace2018_Kalman_n40_2008-04-15", "itsg-grace2018_kalman_n40", "2008-04-15", "2008-04-16"),
        ("ITSG-Grace2018_n40_2008-04-15", "itsg-grace2018_n40_daily", "2008-04-15", "2008-04-16"),
        ("ITSG-Grace2018_n96_2008-04_DDK3", "itsg-grace2018_n96_ddk3", "2008-04-01", "2008-05-01"),
        ("HUST-Grace2020-n60-200312", "hust-grace2020-n60", "2003-12-01", "2004-01-01"),
        (
            "SW_OPER_EGF_SHA_2__20131201T000000_20131231T235959_0101",
            "sw_oper_egf_sha_2_0101",
            "2013-12-01",
            "2014-01-01",
        ),
        ("Swarm201401", "swarm", "2014-01-01", "2014-02-01"),
        ("IGG-Swarm201412_n40", "igg-swarm_n40", "2014-12-01", "2015-01-01"),
        ("Tongji_2002-04_2016-08", None, "2002-04-01", "2016-09-01"),
    ],
)
def test_name_tells_span_and_series_and_stays_the_id(name, series, start, stop):
    info = info_of(name)
    assert (info.id, info.series, info.start_time[:10], info.stop_time[:10]) == (name.lower(), series, start, stop)


@pytest.mark.parametrize(
    "name",
    [
        "ITSG-Grace2018s",
        "AIUB_2003-2009",
        "EGM2008_120",
        "run_200301",
        "run200301",
        "Swarm201413",
        "Grace2018_01",
        "ITSG_2008-02-30",
    ],
)
def test_static_model_is_no_member(name):
    info = info_of(name)
    assert (info.series, info.start_time) == (None, None)


def test_file_name_outweighs_a_modelname_of_another_day():
    assert info_of("ITSG_2008-04-16", "ITSG_2008-04-15").start_time == "2008-04-16T00:00:00"
