"""Random changes by two producers and a curator, against an oracle of who may do what and what is served."""

import random
from collections import Counter
from dataclasses import dataclass, field

import pytest

from app.archive.upkeep.reindex import reindex
from tests.support import grace

IDS, NAMES, CURATOR, SERIES = ("jan", "feb", "mar"), ("ann", "bob", "cur"), "cur", "gsm-2_utcsr_ba01_0600"


def month(id, table):
    """Each table of each month has a C22 of its own, by which the served numbers are known."""
    number = IDS.index(id) + 1
    rows = [(0, 0, 1.0, 0.0), (2, 0, -4.8416e-4, 0.0), (2, 1, 0.0, 0.0), (2, 2, c22(id, table), -1.4e-6)]
    name = f"GSM-2_2008{31 * number:03}-2008{31 * number + 20:03}_GRAC_UTCSR_BA01_0600"
    span = f"20080{number + 1}01.0000 20080{number + 1}21.0000"
    return grace.shm([(*row, 0.0, 0.0) for row in rows], product_id=name, span=span)


def c22(id, table):
    return float(f"2.4{IDS.index(id)}{table}e-6")


@dataclass
class Model:
    owner: str
    versions: list = field(default_factory=list)
    history: list = field(default_factory=list)
    withdrawn_by: set = field(default_factory=set)
    withdrawn_as_owner: set = field(default_factory=set)
    is_vouched: bool = False

    @property
    def bound_by(self):
        """The names whose withdrawal a producer cannot undo."""
        return self.withdrawn_by - (self.withdrawn_as_owner - {self.owner, CURATOR})

    def add(self, by, action, table, title):
        self.versions.append((table, title))
        self.history.append((by, action))
        self.is_vouched = (by, action) == (CURATOR, "upload")

    def restore(self, by):
        if self.withdrawn_by:
            self.history.append((by, "restore"))
        self.withdrawn_by, self.withdrawn_as_owner = set(), set()


class Oracle:
    """Each method applies the rules of docs/curating.md, and returns the status or outcome that is due."""

    def __init__(self):
        self.models, self.series_owner, self.changed, self.losses = {}, None, [], []

    def may_change(self, by, model):
        return by == CURATOR or (by == model.owner and model.bound_by <= {by})

    def is_foreign(self, model):
        return model.owner not in (self.series_owner, CURATOR) and not model.is_vouched

    def on_offer(self):
        return {id: self.models[id] for id in self.changed if not self.models[id].withdrawn_by}

    def made_version(self, id):
        self.changed = [*(other for other in self.changed if other != id), id]
        self.offered(id)

    def offered(self, id):
        model = self.models[id]
        if model.withdrawn_by:
            return
        if (id, model.owner) in self.losses:
            self.series_owner, self.losses = model.owner, self.losses[: self.losses.index((id, model.owner))]
        self.series_owner = self.series_owner or model.owner

    def lost_member(self, id, loser):
        owners = [model.owner for model in self.on_offer().values()]
        if loser == self.series_owner and loser not in owners:
            self.series_owner = next(iter(owners), None)
            self.losses.append((id, loser))

    def upload(self, by, id, table):
        model = self.models.setdefault(id, Model(by))
        if table in [held for held, _ in model.versions]:
            return "duplicate"
        if not self.may_change(by, model):
            return "rejected"
        model.restore(by)
        model.add(by, "upload", table, model.versions[-1][1] if model.versions else None)
        self.made_version(id)
        return "ingested"

    def edit(self, by, id, title, base):
        model = self.models[id]
        if model.withdrawn_by or not self.may_change(by, model):
            return 410 if model.withdrawn_by else 403
        if base != len(model.versions):
            return 409
        model.add(by, "edit", model.versions[-1][0], title)
        self.made_version(id)
        return 200

    def give(self, by, id, owner):
        model = self.models[id]
        if by != CURATOR:
            return 403
        if owner != model.owner:
            loser, model.owner = model.owner, owner
            model.add(by, "edit", *model.versions[-1])
            self.changed = [*(other for other in self.changed if other != id), id]
            self.lost_member(id, loser)
            self.made_version(id)
        return 200

    def revert(self, by, id, version):
        model = self.models[id]
        if version > len(model.versions):
            return 404
        if model.withdrawn_by or not self.may_change(by, model):
            return 410 if model.withdrawn_by else 403
        model.add(by, "revert", *model.versions[version - 1])
        self.made_version(id)
        return 200

    def withdraw(self, by, id):
        model = self.models[id]
        if not (self.may_change(by, model) or (by == self.series_owner and self.is_foreign(model))):
            return 403
        if by not in model.withdrawn_by:
            model.withdrawn_by.add(by)
            model.withdrawn_as_owner |= {by} & {model.owner}
            model.history.append((by, "withdraw"))
            if by != model.owner:
                self.lost_member(id, model.owner)
        return 204

    def restore(self, by, id):
        model = self.models[id]
        has_a_say = by == model.owner or (by == self.series_owner and self.is_foreign(model))
        if by != CURATOR and not (has_a_say and model.bound_by <= {by}):
            return 403
        model.restore(by)
        self.offered(id)
        return 200


def take_a_step(site, oracle, headers, chance):
    """Do one random thing to both, and return what it was and how it ended."""
    by, id = chance.choice(NAMES), chance.choice(IDS)
    path, model, sent = f"models/{id}", oracle.models.get(id), {"headers": headers[by]}
    action = chance.choice(["upload", "edit", "give", "revert", "withdraw", "restore"]) if model else "upload"
    if action == "upload":
        table = chance.randrange(6)
        (product,) = site.upload(month(id, table), id=id, **sent)
        assert product["outcome"] == oracle.upload(by, id, table)
        is_hidden = product["outcome"] == "duplicate" and model.versions[-1][0] != table
        assert ("model.not_latest" in [one["rule"] for one in product["report"]["findings"]]) == is_hidden
        return action, product["outcome"]
    if action == "edit":
        terms = f"Title {chance.random()}", max(1, len(model.versions) - chance.randrange(2))
        answer = site.patch(path, json={"title": terms[0], "base_version": terms[1]}, **sent)
    elif action == "give":
        terms = (chance.choice(NAMES),)
        answer = site.patch(path, json={"owner": terms[0]}, **sent)
    elif action == "revert":
        terms = (chance.randint(1, len(model.versions) + 1),)
        answer = site.post(f"{path}/revert?version={terms[0]}", **sent)
    else:
        terms = ()
        answer = site.delete(path, **sent) if action == "withdraw" else site.post(f"{path}/restore", **sent)
    assert answer.status_code == getattr(oracle, action)(by, id, *terms), (by, action, id, terms, answer.text)
    return action, answer.status_code


def assert_series_agrees(site, oracle):
    offered = oracle.on_offer()
    if not offered:
        site.refusal(f"series/{SERIES}", 404)
        return
    series = site.json(f"series/{SERIES}")
    foreign = {id for id, model in offered.items() if oracle.is_foreign(model)}
    assert series["owner"] == oracle.series_owner
    excluded = set(filter(None, series["standard"].get("exclude", "").split(",")))
    assert excluded == (foreign if len(foreign) < len(offered) else set())
    curve = site.json(f"series/{SERIES}/coefficient", degree=2, order=2)
    served = {id: value for id, value in zip(curve["model_id"], curve["value"], strict=True) if id}
    assert served == {id: c22(id, model.versions[-1][0]) for id, model in offered.items()}
    assert any(note.startswith("Warning") for note in curve["notes"]) == bool(foreign)


def assert_models_agree(site, oracle):
    for id, model in oracle.models.items():
        assert [(one["by"], one["action"]) for one in site.json(f"models/{id}/history")["items"]] == model.history
        if model.withdrawn_by:
            site.refusal(f"models/{id}", 410)
            continue
        assert site.json(f"models/{id}")["owner"] == model.owner
        for version, (table, title) in enumerate(model.versions, 1):
            assert site.json(f"models/{id}", version=version)["title"] == title
            assert site.json(f"models/{id}/coefficients", version=version)["c"][-1] == c22(id, table)


@pytest.mark.parametrize(("kinds", "seed"), [("sqlite", 1), ("postgres", 3)])
def test_rights_and_served_numbers_follow_the_oracle(new_site, kinds, seed):
    site, oracle, chance = new_site(kinds), Oracle(), random.Random(seed)
    headers = {name: site.bearer(name, "curator" if name == CURATOR else "producer") for name in NAMES}
    done = Counter()
    for _ in range(120):
        done[take_a_step(site, oracle, headers, chance)] += 1
        assert_series_agrees(site, oracle)
    assert done.keys() >= {("upload", "duplicate"), ("revert", 200), ("give", 200), ("withdraw", 403), ("restore", 403)}
    assert [one for one in reindex(site.archive) if one.changes or one.fault or one.added] == []
    assert_models_agree(site, oracle)
    assert_series_agrees(site, oracle)
