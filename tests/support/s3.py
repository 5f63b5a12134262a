"""S3 for tests."""

import contextlib
import logging
import os
import uuid


class S3:
    """moto on loopback, with dummy keys and an explicit endpoint."""

    def __init__(self):
        logging.getLogger("werkzeug").setLevel(logging.ERROR)
        self.port = 0
        self.start()
        os.environ.update(AWS_ACCESS_KEY_ID="dummy", AWS_SECRET_ACCESS_KEY="dummy", AWS_REGION="us-east-1")
        os.environ["AWS_ENDPOINT_URL"] = self.url = f"http://127.0.0.1:{self.port}"

    def start(self):
        from moto.server import ThreadedMotoServer

        self.server = ThreadedMotoServer("127.0.0.1", self.port, verbose=False)
        self.server.start()
        self.port = self.server.get_host_and_port()[1]

    def new_bucket(self):
        import boto3

        name = f"archive-{uuid.uuid4().hex[:12]}"
        boto3.client("s3", endpoint_url=self.url, region_name="us-east-1").create_bucket(Bucket=name)
        return f"s3://{name}/blobs"

    @contextlib.contextmanager
    def stopped(self):
        self.server.stop()
        try:
            yield
        finally:
            self.start()
