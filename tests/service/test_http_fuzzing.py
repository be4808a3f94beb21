import os
import subprocess
import sys

from hypothesis import given
from hypothesis import strategies as st
from serving import example_cases

from steelclause.evaluation.runner import catalogue

JUNK = st.recursive(
    st.none() | st.booleans() | st.floats(allow_nan=False, allow_infinity=False) | st.integers() | st.text(max_size=8),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["values", "unit", "file"]), inner),
    max_leaves=6,
)
EXTREMES = st.sampled_from([0, -1, 1e-300, 1e-12, 0.5, 1, 90, 1e12, 1e300, -1e300])


@st.composite
def damaged_cases(draw):
    """Schemathesis seldom finds a case that gets as far as the rules. These start from one that does."""
    case = draw(st.sampled_from(example_cases()))
    public = catalogue().runner(case["check"]).public
    name = draw(st.sampled_from(sorted(case["inputs"])) | st.sampled_from(sorted(public)))
    unit = public[name].quantity.unit
    series = st.lists(EXTREMES, max_size=4).map(lambda values: {"values": values, "unit": unit})
    value = draw(EXTREMES.map(lambda number: f"{number} {unit}") | series | JUNK)
    return case | {"inputs": case["inputs"] | {name: value}}


@given(case=damaged_cases())
def test_a_damaged_case_is_never_a_server_error_and_the_page_agrees_with_run(client, case):
    ran = client.post("/v1/run", json=case)
    assert ran.status_code in (200, 422)
    request = client.build_request(
        "POST", "/page/open", json=case, headers={"Content-Type": "application/octet-stream"}
    )
    opened = client.send(request)
    assert opened.status_code in (200, 422)
    if opened.is_success:
        answer = client.post("/page/assess?lang=ja", json=opened.json()).json()
        if answer["case"]:
            again = client.post("/v1/run", content=answer["case"], headers={"Content-Type": "application/json"})
            assert again.json()["verdict"] == ran.json()["verdict"]
        assert ran.is_success or not answer["case"]


def test_schemathesis_finds_no_server_error_and_no_answer_outside_the_description(url, tmp_path):
    options = (
        "--seed 1 --max-examples 8 --phases examples,fuzzing --workers 1 --generation-database none --no-color "
        "--suppress-health-check all --request-timeout 120 --checks not_a_server_error,status_code_conformance,"
        "content_type_conformance,response_schema_conformance"
    )
    command = [sys.executable, "-c", "from schemathesis.cli import schemathesis; schemathesis()", "run"]
    done = subprocess.run(
        [*command, f"{url}/v1/openapi.json", *options.split()],
        cwd=tmp_path,
        env=os.environ | {"NO_PROXY": "127.0.0.1", "no_proxy": "127.0.0.1", "PYTHONUTF8": "1"},
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert "Tested: 6" in done.stdout
