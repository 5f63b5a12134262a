"""Record what this checkout offers and stores, when it becomes a release: python -m tests.releases.record FOLDER.

The folder gets:

    surface.txt     its routes, parameters, fields, commands, flags and settings
    stored.tar.gz   one archive of synthetic models, as sqlite/ (a data folder), postgres/ (a dump and its blobs) and
                    backup/, each with the answers.json that the release gave for it

A recorded folder is never made again: later releases must open these very bytes.
"""

import hashlib
import html
import json
import re
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from benchmarks.servers import SHARCHIVE, Deployment, Postgres
from tests.releases.surface import surface
from tests.support import grace, hand_made, lola, pds
from tests.support.products import replaced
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
    (grace.icgem(), {"id": "withdrawn"}),
]
# Release 1.0.0 misread these, or hid one behind another. They are there for `reindex` to correct.
MISREAD = [
    (hand_made.polar_load(), {"id": "misread-load"}),
    (hand_made.mars_shape(DESCRIPTION='"Checked by R. Schmidt."'), {"id": "misread-shape"}),
    (replaced(hand_made.bare_table(), "\n3,1,", "\n#REF!,1,"), hand_made.EARTH | {"id": "misread-row"}),
    (hand_made.unlabelled("gravity.tab", hand_made.MERCURY), {}),
    (hand_made.unlabelled("gravity.tab", hand_made.VESTA), {}),
]
MARS, MONTHS = "models/ggmgs_test_sha", "series/gsm-2_utcsr_ba01_0600"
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
]


def _fill(client):
    uploads = []
    for files, fields in SOUND + MISREAD:
        upload = client.post("uploads?wait=60", files=parts(files), data=fields).raise_for_status().json()
        assert [product["outcome"] for product in upload["products"]] == ["ingested"], upload
        uploads.append(upload)
    client.delete("models/withdrawn").raise_for_status()
    return uploads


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
    pages = set(PAGES)
    for page in PAGES:
        text = client.get(client.base_url.join(page)).raise_for_status().text
        pages.update(html.unescape(link) for link in re.findall(r'(?:href|src)="(/(?!static|swagger)[^"#]*)', text))
    return {
        "json": {question: client.get(question).raise_for_status().json() for question in questions},
        "files": files,
        "pages": sorted(pages),
    }


def _record_archive(folder, home, database_url=None):
    """Leave a stopped archive in `home`, with one upload still queued. Returns the surface."""
    with Deployment(home, database_url=database_url) as deployment:

        def command(*arguments):
            return subprocess.check_output([*SHARCHIVE, *arguments], env=deployment.environment, text=True).strip()

        _, client = deployment.serve("--no-worker")
        worker = deployment.worker()
        answers = _answers(client, _fill(client))
        worker.kill()
        worker.wait()
        answers["token"] = command("token", "create", "producer")
        answers["queued"] = client.post("uploads", files=parts(pds.shadr(name="QUEUED_SHA"))).json()["id"]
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
        with tarfile.open(out / "stored.tar.gz", "w:gz") as archive:
            for part in sorted(stored.iterdir()):
                archive.add(part, part.name, filter=_anonymous)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
