"""The application in this process, with the worker's step run by hand."""

from fastapi.testclient import TestClient

from app.archive import tokens
from app.archive.intake.worker import process_upload
from app.server import create_app
from tests.support.servers import TOKEN

AUTHORIZED = {"Authorization": f"Bearer {TOKEN}"}


def parts(files):
    return [("files", item) for item in files.items()]


class Site(TestClient):
    def __init__(self, settings):
        self.settings, self.archive = settings, settings.open_archive()
        super().__init__(create_app(settings, self.archive), base_url="http://testserver/api/v1")

    def bearer(self, name, role="producer"):
        """Make a token, and return the headers that send it."""
        return {"Authorization": f"Bearer {tokens.create(self.archive.database, name, role)}"}

    def accept(self, files, headers=AUTHORIZED, **fields):
        answer = self.post("uploads", files=parts(files), data=fields, headers=headers)
        assert answer.status_code == 202, answer.text
        return answer.json()["id"]

    def upload(self, files, **fields):
        """Return the products of a finished upload."""
        process_upload(self.archive, upload_id := self.accept(files, **fields))
        upload = self.json(f"uploads/{upload_id}")
        assert upload["status"] == "done"
        return upload["products"]

    def add(self, files, **fields):
        """Ingest one product, and return the path of its model."""
        (product,) = self.upload(files, **fields)
        assert product["outcome"] == "ingested", product
        return f"models/{product['model_id']}"

    def json(self, path, **query):
        answer = self.get(path, params=query or None)
        assert answer.status_code == 200, answer.text
        return answer.json()

    def refusal(self, path, status=422, **query):
        answer = self.get(path, params=query or None)
        assert (answer.status_code, answer.headers["Content-Type"]) == (status, "application/problem+json"), answer.text
        return answer.json()["detail"]

    def ids(self, **query):
        return [item["id"] for item in self.json("models", **query)["items"]]
