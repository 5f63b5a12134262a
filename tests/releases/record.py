"""Record what this checkout offers and stores, when it becomes a release: python -m tests.releases.record FOLDER.

The folder gets:

    surface.txt     its routes, parameters, fields, commands, flags and settings
    stored.tar.xz   one archive of synthetic models, as sqlite/ (a data folder), postgres/ (a dump and its blobs) and
                    backup/, each with the answers.json that the release gave for it

A recorded folder is never made again: later releases must open these very bytes.
"""

import hashlib
import html
import json
import math
import re
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from tests.releases.answers import ask
from tests.releases.surface import surface
from tests.support import grace, grgs, hand_made, lola, magnetic, monthly, pds
from tests.support.products import replaced
from tests.support.servers import SHARCHIVE, Deployment, Postgres
from tests.support.site import parts

# Each is uploaded alone, with these form fields.
SOUND = [
    (pds.shadr(), {}),
    (pds.shadr(pds.kaula_rows(seed=5), covariance=[(2, 1, 3, 2, 1e-19, 2e-19, 3e-19, 4e-19)]), {}),
    (pds.shbdr(), {}),
    (grace.shm_with_corregm(), {}),
    (grace.oti_with_corroti(), {}),
    (grace.month(2008, 1, 31, 1, "20080101.0000 20080201.0000"), {}),
    (grace.month(2008, 32, 60, 2, "20080201.0000 20080301.0000"), {}),
    (grace.icgem_version_1(), {"id": "periodic"}),
    (grace.icgem_version_2(), {"id": "pieces"}),
    (lola.gdr(), {}),
    (hand_made.bare_table(), hand_made.EARTH),
    (magnetic.igrf(), {"id": "magnetic"}),
    (hand_made.mars_shape(), {"id": "shape"}),
    (pds.shadr(pds.kaula_rows(4), "MISCOUNTED_SHA", {"FILE_RECORDS": 7}), {}),
    (grace.icgem(), {"id": "withdrawn"}),
]
# This release misreads these. They are there for a later `reindex` to correct.
_EXPLAINED = "fully normalized, tide-free (= permanent tide excluded)"
MISREAD = [(replaced(grgs.field(), 'Tide convention: "TIDE FREE"', _EXPLAINED), {"id": "misread-tide"})]
# It is of a body of its own, since its ingestion must change no recorded answer.
QUEUED = pds.shadr(name="QUEUED_SHA", label={"TARGET_NAME": "VESTA"}, constants=hand_made.VESTA)
# Producers and a curator, by the names of their tokens.
ROLES = {"owner": "producer", "stranger": "producer", "keeper": "curator"}
MARS, MONTHS = "models/ggmgs_test_sha", "series/gsm-2_utcsr_ba01_0600"
WATER = "series/gsm-2_jplem_ba01_0600"
CORRECTED = "c20=tn-14&c30=tn-14&degree1=tn-13_jpl&gia=rebound_gia&smoothing_km=300&baseline=2015/2016"
BOUGUER = "quantity=bouguer_disturbance&topography=shape&density_kg_m3=2900"
TIDES = grace.TIDE_ID.rstrip("-")
QUESTIONS = [
    f"{MARS}?version=1",
    f"{MARS}/coefficients?version=1",
    f"{MARS}/versions",
    f"{MARS}/label",
    f"{MARS}/report",
    f"{MARS}/spectrum",
    f"{MARS}/covariance",
    f"{MARS}/points?lat=10,-80&lon=20,200&quantity=acceleration&altitude_m=1e5",
    "models/ggmgs_test_shb/covariance?max_degree=3",
    f"models/{grace.PRODUCT_ID}/covariance?max_degree=2&epoch=2010-01-01",
    f"models/{TIDES}/coefficients?wave=K1",
    f"models/{TIDES}/covariance",
    "models/periodic/coefficients?epoch=2012-04-01",
    "models/pieces/coefficients?epoch=2003-01-01",
    "compare?a=ggmgs_test_sha&b=ggmgs_test_shb",
    "models?q=ggmgs&target=mars",
    "series",
    MONTHS,
    f"{MONTHS}/coefficient",
    f"{MONTHS}/water_height?lat=5&lon=300&smoothing_km=300",
    *(f"models/{name}/history" for name in ("edited", "restored", "taken-back", "taken-down", "withdrawn")),
    "models/edited?version=1",
    "models/edited",
    "models/edited/citation?format=csl",
    "models/restored/coefficients",
    "models/tn-14",
    "models/miscounted_sha/repair",
    "bodies/mars",
    "tools",
    "models/magnetic/points?lat=60,-20&lon=40,-70&altitude_m=4e5&epoch=1992.5",
    "models/magnetic/spectrum?epoch=1990-01-01",
    "models/periodic/points?lat=45&lon=10&quantity=height_anomaly&ellipsoid=wgs84&epoch=2012-04-01",
    "models/ggmgs_test_shb/points?lat=10&lon=20&quantity=geoid&sigma=true",
    f"{MARS}/points?lat=89,-89&lon=10,10&{BOUGUER}",
    f"{MARS}/points?lat=10&lon=20&minus=ggmgs_test_shb",
    f"{MARS}/grid?step_deg=45&quantity=geoid&format=csv",
    f"{MARS}/grid?step_deg=10&bbox=170,-10,-170,10&format=csv",
    f"{MARS}/profile?line=5,45,60,-10&samples=5",
    "admittance?gravity=ggmgs_test_sha&topography=shape",
    WATER,
    f"{WATER}/coefficient?c20=tn-14",
    f"{WATER}/water_height?lat=-5&lon=300&{CORRECTED}",
    f"{WATER}/grid?step_deg=30&bbox=-60,-30,0,30&format=csv&{CORRECTED}",
    f"{WATER}/profile?line=5,45,60,-10&samples=5&{CORRECTED}",
]


def _texts(files):
    return {name: content.decode() for name, content in files.items()}


POSTS = [
    {"address": f"{MARS}/points?quantity=geoid", "body": '{"lat": [10, -80], "lon": [20, 200]}'},
    {"address": f"{MARS}/points?quantity=potential", "body": "lat,lon,altitude_km\n10,20,0\n-80,-160,250\n"},
    {"address": f"{WATER}/region?{CORRECTED}", "body": monthly.box(-75, -20, -45, 10).decode()},
    {"address": "convert?format=csv&max_degree=3&normalization=unnormalized", "files": _texts(grace.icgem())},
    {"address": "repair", "files": _texts(pds.shadr(pds.kaula_rows(3), label={"FILE_RECORDS": 7}))},
]
PAGES = [
    "/?q=ggmgs",
    f"/{MARS}?version=1&quantity=geoid&max_degree=6&smoothing_km=100&from_degree=3&from_order=1",
    f"/{MARS}/download?format=shadr&max_degree=4",
    "/models/ggmgs_test_shb",
    "/compare?a=ggmgs_test_sha&b=ggmgs_test_shb",
    "/series",
    f"/{MONTHS}",
    "/docs",
    "/bodies",
    "/bodies/mars",
    "/models/edited",
    "/models/magnetic",
    "/models/tn-14",
    "/models/miscounted_sha/repair",
    f"/{MARS}?{BOUGUER}",
    f"/{MARS}/values?lat=10&lon=20",
    f"/{MARS}/profile?line=5,45,60,-10",
    "/admittance?gravity=ggmgs_test_sha&topography=shape",
    f"/{WATER}?{CORRECTED}",
    "/prepare",
    "/feed.atom",
    "/sitemap.xml",
]


def _upload(client, files, fields=None, headers=None):
    upload = client.post("uploads?wait=60", files=parts(files), data=fields, headers=headers).raise_for_status().json()
    assert {product["outcome"] for product in upload["products"]} == {"ingested"}, upload
    return upload


def _fill(client):
    uploads = [_upload(client, files, fields) for files, fields in SOUND + MISREAD]
    client.delete("models/withdrawn").raise_for_status()
    return uploads


def _fill_series(client, headers):
    """The values scatter about their trends, so that no fitted term or sigma is mere rounding."""
    solutions, zonals, geocentre = {}, [], []
    for month, (start, stop) in enumerate(monthly.spans(26)):
        noise = pds.kaula_rows(4, seed=month, size=1e-9)
        pairs = {(n, m): (c + monthly.C20 * ((n, m) == (2, 0)), s) for n, m, c, s, *_ in noise}
        solutions |= monthly.solution(start, stop, pairs, centre="JPLEM")
        scatter = [1e-10 * math.sin(month * step) for step in (1, 2, 3, 4, 5)]
        zonals.append((start, stop, monthly.C20 + scatter[0], scatter[1]))
        geocentre.append((start, stop, *scatter[2:]))
    _upload(client, solutions, headers=headers)
    notes = {"tn-14": monthly.tn14(zonals), "tn-13_jpl": monthly.tn13(geocentre, "JPL")}
    for name, files in (notes | {"rebound_gia": monthly.rebound()}).items():
        _upload(client, files, {"id": name})


def _curate(client, owner, keeper):
    """Leave four models of one producer: edited, restored, withdrawn by it, and withdrawn by a curator."""
    for seed, name in enumerate(("edited", "restored", "taken-back", "taken-down"), 10):
        _upload(client, grace.icgem(grace.earth_rows(seed=seed)), {"id": name}, owner)
    credit = {"title": "An edited model", "aliases": ["EM-1"], "doi": "10.5555/12345678", "license": "CC0-1.0"}
    client.patch("models/edited", json=credit, headers=owner).raise_for_status()
    client.patch("models/edited", json={"frame": "ITRF2014"}, headers=keeper).raise_for_status()
    for name, headers in (("restored", owner), ("taken-back", owner), ("taken-down", keeper)):
        client.delete(f"models/{name}", headers=headers).raise_for_status()
    client.post("models/restored/restore", headers=owner).raise_for_status()


def _form_of(link):
    """One link stands for all that differ only in their ids and values."""
    return re.sub(r"(?<=/models/)[^/?]+|(?<=/files/)[^?]+|(?<==)[^&]*", "", link)


def _answers(client, uploads):
    questions, files = [*QUESTIONS, f"uploads/{uploads[0]['id']}"], {}
    for upload in uploads[: len(SOUND) - 1]:
        (product,) = upload["products"]
        path, pin = f"models/{product['model_id']}", f"?version={product['version']}"
        model = client.get(path + pin).json()
        questions.append(path + pin)
        if model["kind"] != "tide" and not model["valid_from"]:
            questions.append(f"{path}/coefficients{pin}&max_degree={min(model['degree'], 8)}")
        for file in model["files"]:
            address = f"{path}/files/{file['name']}{pin}"
            files[address] = hashlib.sha256(client.get(address).content).hexdigest()
    links = set()
    for page in PAGES:
        text = client.get(client.base_url.join(page)).raise_for_status().text
        links.update(html.unescape(link) for link in re.findall(r'(?:href|src)="(/(?!static|swagger)[^"#]*)', text))
    return {
        "json": {question: ask(client, question) for question in questions},
        "posts": [{"request": request, "answer": ask(client, **request)} for request in POSTS],
        "files": files,
        "pages": sorted({*PAGES, *{_form_of(link): link for link in sorted(links)}.values()}),
    }


def _record_archive(folder, home, database_url=None):
    """Leave a stopped archive in `home`, with one upload still queued. Returns the surface."""
    with Deployment(home, database_url=database_url) as deployment:

        def command(*arguments):
            return subprocess.check_output([*SHARCHIVE, *arguments], env=deployment.environment, text=True).strip()

        _, client = deployment.serve("--no-worker")
        worker = deployment.worker()
        tokens = {name: command("token", "create", name, "--role", role) for name, role in ROLES.items()}
        owner, keeper = ({"Authorization": f"Bearer {tokens[name]}"} for name in ("owner", "keeper"))
        uploads = _fill(client)
        _fill_series(client, owner)
        _curate(client, owner, keeper)
        answers = _answers(client, uploads) | {"tokens": tokens}
        worker.kill()
        worker.wait()
        answers["token"] = command("token", "create", "producer")
        answers["queued"] = client.post("uploads", files=parts(QUEUED)).json()["id"]
        folder.mkdir()
        (folder / "answers.json").write_text(json.dumps(answers))
        if not database_url:
            command("backup", str(folder.with_name("backup")))
            shutil.copy(folder / "answers.json", folder.with_name("backup"))
        lines = surface(lambda path: client.get(client.base_url.join(path)).json())
    shutil.copytree(home / "data", folder, dirs_exist_ok=True)
    return lines


def _anonymous(member):
    member.uid = member.gid = 0
    member.uname = member.gname = ""
    return member


def main(out):
    out.mkdir()
    with tempfile.TemporaryDirectory() as temporary, tempfile.TemporaryDirectory() as home:
        work, postgres = Path(temporary), Postgres(Path(home) / "postgres")
        (stored := work / "stored").mkdir()
        try:
            lines = _record_archive(stored / "sqlite", work / "one")
            _record_archive(stored / "postgres", work / "two", url := postgres.new_database())
            postgres.run("pg_dump", "--no-owner", "--no-acl", "--file", str(stored / "postgres/catalog.sql"), url)
        finally:
            postgres.close()
        (out / "surface.txt").write_text("".join(f"{line}\n" for line in sorted(lines)))
        with tarfile.open(out / "stored.tar.xz", "w:xz") as archive:
            for part in sorted(stored.iterdir()):
                archive.add(part, part.name, filter=_anonymous)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
