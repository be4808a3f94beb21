import io
import json
import re
import shutil
import subprocess
import sys
import threading
import zipfile
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest
from command_line import steelclause
from jsonschema import Draft202012Validator
from PIL import Image
from serving import ROOT, WELD, example_cases, weld, write_cases

from steelclause import checks


def test_twenty_clients_at_once_get_the_answers_of_run(url, tmp_path):
    examples = example_cases()
    cases = [*examples, *(weld(skew_angle=f"{angle} deg", tension=f"{angle * 20} kN") for angle in range(30, 90, 3))]
    expected = [
        json.loads(line) for line in steelclause("run", *write_cases(tmp_path, cases), "--json").out.splitlines()
    ]
    together = threading.Barrier(20)

    def ask(number):
        mine = [*range(number, len(examples), 20), len(examples) + number, 1]
        with httpx.Client(trust_env=False, verify=False, timeout=120) as client:  # plain HTTP: no certificates to load
            together.wait()
            return [(index, client.post(f"{url}/v1/run", json=cases[index]).json()) for index in mine]

    with ThreadPoolExecutor(20) as pool:
        answers = [answer for answers in pool.map(ask, range(20)) for answer in answers]
    assert {index for index, _ in answers} == set(range(len(cases)))
    for index, answer in answers:
        assert answer == expected[index]


def test_the_catalogue_is_that_of_the_command_and_fits_its_description(client):
    components = client.get("/v1/openapi.json").json()["components"]
    validator = Draft202012Validator({"$ref": "#/components/schemas/Check", "components": components})
    assert [entry["name"] for entry in client.get("/v1/checks").json()] == list(checks())
    for description in json.loads(steelclause("checks", "--json").out):
        assert client.get(f"/v1/checks/{description['name']}").json() == description
        validator.validate(description)
    assert "did you mean fillet-weld" in client.get("/v1/checks/filet-weld").json()["error"]


def test_a_toml_body_may_be_in_cp932(client):
    text = steelclause("new", "fillet-weld").out.encode("ascii", "ignore").decode()
    body = text.replace('# title = ""', 'title = "隅肉溶接"').encode("cp932")
    answer = client.post("/v1/sheet", content=body, headers={"Content-Type": "application/toml"})
    assert "隅肉溶接" in answer.text


def test_a_sheet_is_the_file_that_the_command_writes(client, tmp_path):
    (case,) = write_cases(tmp_path, [WELD])
    steelclause("sheet", case, "-o", tmp_path / "record.json", "--date", "2026-04-01")
    record = client.post("/v1/sheet?format=json&date=2026-04-01", json=WELD).json()
    assert record["fingerprint"] == json.loads((tmp_path / "record.json").read_bytes())["fingerprint"]
    assert client.post("/v1/sheet?format=pdf&lang=ja&summary=true", json=WELD).content.startswith(b"%PDF")
    workbook = client.post("/v1/sheet?format=xlsx", json=WELD)
    assert "xl/workbook.xml" in zipfile.ZipFile(io.BytesIO(workbook.content)).namelist()
    steelclause("sheet", case, "-o", tmp_path / "sheet.docx", "--date", "2026-04-01")
    word = client.post("/v1/sheet?format=docx&date=2026-04-01", json=WELD)
    assert word.content == (tmp_path / "sheet.docx").read_bytes()


def test_the_command_and_the_route_write_the_same_full_sheet(client, tmp_path):
    (case,) = write_cases(tmp_path, [WELD])
    steelclause("sheet", case, "-o", tmp_path / "full.html", "--full", "--date", "2026-04-01")
    short, full = (client.post(f"/v1/sheet?date=2026-04-01{query}", json=WELD).text for query in ("", "&full=true"))
    written = (tmp_path / "full.html").read_text("utf-8")
    steps = [re.findall(r'id="step-(\d+)"', page) for page in (short, full, written)]
    assert set(steps[0]) < set(steps[1])
    assert steps[1] == steps[2]
    assert "with every step" in written
    assert client.post("/v1/sheet?full=true&summary=true", json=WELD).status_code == 422


def test_the_service_reads_no_logo(client, tmp_path):
    Image.new("RGB", (4, 4)).save(tmp_path / "logo.png")
    answer = client.post("/v1/sheet", json=WELD | {"project": {"logo": str(tmp_path / "logo.png")}})
    assert answer.status_code == 200 and "<img" not in answer.text


def test_bad_input_gets_every_fault(client):
    answer = client.post("/v1/run", json=weld(leg_size="9 kN", weld_length="-1 mm", tensoin="1 kN"))
    assert answer.status_code == 422
    assert {fault.split(":")[0] for fault in answer.json()["faults"]} == {"leg_size", "weld_length", "tensoin"}


@pytest.mark.parametrize(
    "body",
    [
        b"",
        b"[]",
        b"\xff\x00\x81",
        pytest.param(b"[" * 100_000, id="deep"),
        b'{"check": "fillet-weld", "check": "swdm"}',
        b'{"check": "fillet-weld", "inputs": {"leg_size": NaN}}',
        b'{"check": "fillet-weld", "inputs": {"\\ud800": "1"}}',
        b'{"check": "../pyproject"}',
    ],
)
def test_a_malformed_body_is_a_422(client, body):
    answer = client.post("/v1/run", content=body, headers={"Content-Type": "application/json"})
    assert (answer.status_code, bool(answer.json()["faults"])) == (422, True)


@pytest.mark.parametrize("query", ["format=doc", "lang=fr", "date=soon", "summary=perhaps"])
def test_a_bad_option_is_named(client, query):
    answer = client.post(f"/v1/sheet?{query}", json=WELD)
    assert (answer.status_code, answer.json()["error"].split(":")[0]) == (422, query.split("=")[0])


@pytest.mark.parametrize(("language", "command"), [("sh", ["sh"]), ("js", ["node", "--input-type=module"])])
def test_the_calls_in_the_manual_work(url, tmp_path, language, command):
    if not shutil.which(command[0]) or not shutil.which("curl"):
        pytest.skip(f"needs {command[0]} and curl")
    manual = (ROOT / "docs" / "service.md").read_text(encoding="utf-8")
    (script,) = (block for block in re.findall(rf"```{language}\n(.*?)```", manual, re.DOTALL) if "/v1/" in block)
    script = script.replace("http://127.0.0.1:8765", url).replace("curl ", "curl --noproxy 127.0.0.1 ")
    (tmp_path / "joint.toml").write_text(steelclause("new", "fillet-weld").out, encoding="utf-8")
    done = subprocess.run(command, input=script, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert "1273." in done.stdout  # the capacity in the check's worked example, in kN
    assert language == "js" or (tmp_path / "joint.pdf").read_bytes().startswith(b"%PDF")


def test_the_command_serves_a_pack_on_loopback(tmp_path):
    (tmp_path / "my-weld.toml").write_text(
        'format = 1\ninclude = ["fillet-weld"]\n[check]\ntitle = "Mine"\nresults = ["capacity"]\n'
    )
    command = [sys.executable, "-m", "steelclause", "serve", "--port", "0", "--pack", tmp_path]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            url = re.search(r"http://127\.0\.0\.1:\d+/", process.stdout.readline())[0]
            answer = httpx.post(f"{url}v1/run", json=WELD | {"check": "my-weld"}, trust_env=False, timeout=60)
        finally:
            process.terminate()
    assert answer.json()["plain_pass"] is True


def test_a_busy_port_is_a_clear_error(url):
    done = steelclause("serve", "--port", url.rpartition(":")[2])
    assert done.status == 2
    assert "try another --port" in done.err


def test_a_missing_extra_gives_the_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "uvicorn", None)
    assert '"steelclause[serve]"' in steelclause("serve").err
