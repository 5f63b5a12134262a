"""Series of models that are built in memory, with no files and no archive."""

import math
import re
from datetime import datetime

import numpy as np

from sharchive.analysis.series.plan import plan_of
from sharchive.analysis.series.record import Member, Scope, gather
from sharchive.analysis.series.request import SeriesRequest
from sharchive.analysis.series.source import Input
from sharchive.analysis.series.stacks import Stacks
from sharchive.analysis.series.water import Water
from sharchive.harmonics.model import Model, ModelInfo
from sharchive.harmonics.tables import Coefficients, Term, Variations
from tests.support.monthly import RADIUS_M, spans, year_of

SERIES, GM, SIGMA = "csr_0600", 4e14, 1e-12
FACTS = {"format": "shm", "target": "EARTH", "kind": "gravity", "radius_m": RADIUS_M, "gm_m3_s2": GM}
FACTS |= {"normalization": "4pi", "coefficient_unit": "1", "tide_system": "zero_tide"}


class Cache(dict):
    max_bytes = 1 << 30

    def get(self, key, make):
        if key not in self:
            self[key] = make()
            assert len(self[key]) >= 0
        return self[key]


class PlainModels:
    """A source with no limits, which records the models that it reads and the work that it is asked to allow."""

    def __init__(self, models):
        self.held, self.cache, self.read, self.work = list(models), Cache(), [], []

    def models(self, keys):
        self.read += keys
        return (self.held[key] for key in keys)

    def find(self, name, version, parameter):
        key = [model.info.id for model in self.held].index(name)
        return Input(key, self.held[key].info, version or 1, digest=name, owner=parameter)

    def distrust(self, inputs, owner):
        return [f"{owner} distrusts the input of {one.owner}." for one in inputs if owner != ""]

    def share_a_series(self, one, other):
        return one.target == other.target

    def require_work(self, degree, work):
        self.work.append((degree, work.units))


def model(pairs, degree=4, first_degree=0, **facts):
    """Return a model from {(n, m): (C, S)}. Other pairs are 0."""
    n, m = (
        indices[first_degree * (first_degree + 1) // 2 :].astype(np.int32) for indices in np.tril_indices(degree + 1)
    )
    c, s = np.array([pairs.get(pair, (0, 0)) for pair in zip(n.tolist(), m.tolist(), strict=True)], float).T
    info = ModelInfo(**FACTS | {"degree": degree, "order": degree, "rows": len(n), "has_sigmas": True} | facts)
    sigmas = (np.full(len(n), SIGMA), 2 * SIGMA * (m > 0)) if info.has_sigmas else (None, None)
    return Model(info, Coefficients(n, m, c, s, *sigmas))


def month(number, pairs=None, **facts):
    """Return the solution `m<number>`, counted from January 2015. Its C22 and S22 are `number` and twice that."""
    start, stop = spans(number + 1)[number]
    named = {"id": f"m{number}", "series": SERIES, "start_time": start.isoformat(), "stop_time": stop.isoformat()}
    return model({(0, 0): (1, 0), (2, 2): (number, 2 * number)} if pairs is None else pairs, **named | facts)


def months(count, **facts):
    return [month(number, **facts) for number in range(count)]


def years(count):
    return np.array([year_of(*span) for span in spans(count)])


def note(id, pairs, numbers, **facts):
    """Return a technical note whose C of (n, m) in month k is 100 n + 10 m + k, and whose S is -m times that."""
    edges = [
        2015 + number // 12 + (datetime(2015, number % 12 + 1, 1) - datetime(2015, 1, 1)).days / 365
        for number in range(max(numbers) + 2)
    ]
    rows = [(n, m, 100 * n + 10 * m + k, edges[k], edges[k + 1]) for n, m in pairs for k in numbers]
    n, m, c, start, end = np.array(rows).T
    n, m = n.astype(np.int32), m.astype(np.int32)
    pieces = Variations(n, m, c, -m * c, c / 100, m * c / 50, np.full(len(n), Term.OFFSET), start, end, math.nan * c)
    empty = model({}, 3, **{"id": id, "format": "tn14", "valid_from": "2015-01-01T00:00:00"} | facts)
    return Model(empty.info, empty.coefficients, pieces)


def tn14(numbers=range(4), id="tn14", **facts):
    return note(id, [(2, 0), (3, 0)], numbers, **facts)


def tn13(numbers=range(4), id="tn13", **facts):
    return note(id, [(1, 0), (1, 1)], numbers, **{"format": "tn13", "keywords": {"centre": "CSR"}} | facts)


def gia(degree=4, **facts):
    """Return rates of 3 a year in C22, and 5 in S22."""
    pair, absent = np.array([2], np.int32), np.array([math.nan])
    rates = Variations(
        pair,
        pair,
        np.array([3.0]),
        np.array([5.0]),
        None,
        None,
        np.array([Term.TREND]),
        absent,
        absent + math.inf,
        absent,
    )
    facts = {"id": "gia", "rates_only": True, "time_variable": True, "full_field": False, "has_sigmas": False} | facts
    empty = model({}, degree, **facts)
    return Model(empty.info, empty.coefficients, rates)


def record_of(members, *inputs, versions=None, untrusted=(), **scope):
    source, infos = PlainModels([*members, *inputs]), [member.info for member in members]
    candidates = [
        (Member.of(key, info, info.series, (versions or {}).get(info.id, 1), is_trusted=info.id not in untrusted), info)
        for key, info in enumerate(infos)
    ]
    return gather(source, Scope(tuple(dict.fromkeys(info.series for info in infos)), **scope), "digest", candidates)


def choices(record, **parameters):
    return SeriesRequest(**parameters).choices(record.source)


def planned(record, removes_mean=True, **parameters):
    return plan_of(record, choices(record, **parameters), removes_mean)


def water(record, min_degree=None, **parameters):
    return Water.of(plan_of(record, choices(record, **parameters)), min_degree)


def processed(record, removes_mean=False, **parameters):
    """Return each member as a model, after the steps."""
    stacks = Stacks(planned(record, removes_mean, **parameters))
    return [stacks.member(place, member) for place, member in enumerate(record.models())]


def column(models, name, n, m):
    return [getattr(one.load(), name)[n * (n + 1) // 2 + m] for one in models]


def says(texts, *phrases):
    """Tell whether one of the texts has all the phrases, each as whole words."""
    patterns = [rf"(?<!\w){re.escape(phrase)}(?!\w)" for phrase in phrases]
    texts = [texts] if isinstance(texts, str) else texts
    return any(all(re.search(pattern, text) for pattern in patterns) for text in texts)
