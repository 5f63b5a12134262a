import subprocess
import sys

import pytest

from tests.support import grace, pds
from tests.support.servers import TOKEN
from tests.support.site import parts

CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
CONFIGURATION = """
[[operations]]
include-path-regex = "/models/"
parameters = { "path.id" = "ggmgs_test_shb", "path.name" = "GGMGS_TEST_SHB.LBL" }
[[operations]]
include-path-regex = "/compare"
parameters = { "query.a" = "ggmgs_test_shb", "query.b" = "ggmgs_test_shb" }
[[operations]]
include-path-regex = "/series/"
parameters = { "path.id" = "gsm-2_eigen_g---_0004" }
"""


@pytest.mark.needs_module("schemathesis")
def test_schemathesis_finds_no_fault(deploy):
    deployment = deploy(max_grid_values=100_000, max_validations=50)
    _, client = deployment.serve()
    assert client.post("uploads?wait=60", files=parts(pds.shbdr() | grace.shm())).status_code == 200
    (deployment.folder / "schemathesis.toml").write_text(CONFIGURATION)
    command = [sys.executable, "-m", "schemathesis.cli", "run", str(client.base_url.join("/openapi.json"))]
    command += ["--checks", CHECKS, "--seed", "1", "--max-examples", "15", "--phases", "coverage,fuzzing"]
    # A validation starts a process, which on a busy machine can outlast the usual ten seconds.
    command += ["--request-timeout", "120"]
    # A withdrawal would hide the model from every other route.
    command += ["--exclude-method", "DELETE", "--header", f"Authorization: Bearer {TOKEN}", "--no-color"]
    result = subprocess.run(command, cwd=deployment.folder, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout[-6000:]
