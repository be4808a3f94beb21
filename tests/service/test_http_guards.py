import json
import threading
from concurrent.futures import ThreadPoolExecutor

import anyio
import httpx
import pytest
from serving import WELD, weld

from steelclause.evaluation.runner import catalogue
from steelclause.service import guard, routes
from steelclause.service.app import create_app

JSON = {"Content-Type": "application/json"}


def fatigue(history, **inputs):
    given = {"method": "history", "detail": "scallop", "yield_rotation": "0.005 rad", "rotation_history": history}
    return {"check": "beam-end-fatigue", "inputs": given | inputs}


@pytest.mark.parametrize(
    ("host", "status"),
    [("localhost:1", 200), ("[::1]:80", 200), ("other.test", 403), ("localhost.other.test", 403), ("192.0.2.1", 403)],
)
def test_only_a_loopback_host_header_is_answered(client, host, status):
    assert client.get("/v1/checks", headers={"Host": host}).status_code == status


@pytest.mark.parametrize(("host", "status"), [("192.0.2.1:80", 200), ("office-pc", 200), ("other.test", 403)])
def test_a_shared_service_answers_to_addresses_and_its_own_name(host, status):
    async def ask():
        transport = httpx.ASGITransport(create_app(catalogue(), names=["Office-PC"], is_private=False))
        async with httpx.AsyncClient(transport=transport) as client:
            return await client.get("http://localhost/v1/checks", headers={"Host": host})

    assert anyio.run(ask).status_code == status


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://other.test"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
        {"Sec-Fetch-Site": "same-site"},
    ],
)
def test_other_sites_are_refused(client, headers):
    for answer in (client.post("/v1/run", json=WELD, headers=headers), client.options("/v1/run", headers=headers)):
        assert answer.status_code == 403
        assert "access-control-allow-origin" not in answer.headers


def test_a_link_from_another_site_opens_the_page_but_a_frame_does_not(client):
    for destination, status in (("document", 200), ("iframe", 403)):
        headers = {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": destination}
        assert client.get("/", headers=headers).status_code == status


def test_a_body_must_declare_its_type(client):
    assert client.post("/v1/run", content=json.dumps(WELD), headers={"Content-Type": "text/plain"}).status_code == 415


def test_the_page_allows_nothing_inline_and_no_documentation_page_is_served(client):
    policy = client.get("/").headers["content-security-policy"]
    assert "default-src 'none'" in policy
    assert "unsafe" not in policy
    for path in ("/docs", "/redoc", "/base.html", "/page-..%2Fbase.html"):
        assert client.get(path).status_code == 404


def test_a_file_that_a_request_names_is_not_read(client, tmp_path):
    (tmp_path / "history.txt").write_text("0\n0.02\n-0.02\n")
    present, absent = (
        client.post("/v1/run", json=fatigue({"file": str(tmp_path / name), "unit": "rad"}))
        for name in ("history.txt", "absent.txt")
    )
    assert present.status_code == 422
    assert present.json() == absent.json()
    assert "a file cannot be named here" in present.text


@pytest.mark.parametrize("chunked", [False, True])
def test_a_body_is_limited_however_it_is_sent(client, chunked):
    for size, status in ((guard.MAX_BODY_BYTES, 200), (guard.MAX_BODY_BYTES + 1, 413)):
        body = json.dumps(WELD).ljust(size).encode()
        assert client.post("/v1/run", content=iter([body]) if chunked else body, headers=JSON).status_code == status


def test_a_body_that_stalls_is_given_up(client, monkeypatch):
    monkeypatch.setattr(guard, "MAX_BODY_SECONDS", 0.01)

    def slowly():
        yield b"{"
        threading.Event().wait(0.5)
        yield b"}"

    assert client.post("/v1/run", content=slowly(), headers=JSON).status_code == 408


def test_rows_cases_keys_and_texts_are_limited(client):
    def run(case):
        return client.post("/v1/run", json=case)

    def rows(count):
        return {"values": [0.01] * count, "unit": "rad"}

    assert run(fatigue(rows(guard.MAX_ROWS))).status_code == 200
    assert "the service takes" in run(fatigue(rows(guard.MAX_ROWS + 1))).text
    assert len(run(weld(leg_size=["9 mm"] * guard.MAX_CASES)).json()["verdicts"]) == guard.MAX_CASES
    assert "the service takes" in run(weld(leg_size=["9 mm"] * (guard.MAX_CASES + 1))).text
    assert "cases times rows" in run(fatigue(rows(2000), yield_rotation=rows(100))).text
    assert "keys" in run(weld(**{f"x{number}": 1 for number in range(guard.MAX_KEYS)})).text
    assert "characters" in run(WELD | {"project": {"note": "x" * (guard.MAX_TEXT_LENGTH + 1)}}).text


def test_a_full_queue_turns_requests_away_and_then_recovers(client, monkeypatch):
    started, release = threading.Event(), threading.Event()

    def held(outcome):
        started.set()
        release.wait(60)
        return {}

    monkeypatch.setattr(guard, "MAX_REQUESTS", 1)
    monkeypatch.setattr(routes, "json_line", held)
    with ThreadPoolExecutor(1) as pool:
        first = pool.submit(client.post, "/v1/run", json=WELD)
        started.wait(60)
        second = client.post("/v1/run", json=WELD)
        release.set()
    assert (first.result().status_code, second.status_code, second.headers["retry-after"]) == (200, 429, "1")
    assert client.post("/v1/run", json=WELD).status_code == 200


@pytest.fixture
def endless(monkeypatch):
    """Makes `run` compute without end. The event is set when it has been stopped."""
    stopped = threading.Event()

    def again_and_again(outcome):
        try:
            while True:
                outcome.needs()
        finally:
            stopped.set()

    monkeypatch.setattr(routes, "json_line", again_and_again)
    return stopped


def test_work_is_stopped_when_its_time_is_up(client, monkeypatch, endless):
    monkeypatch.setattr(guard, "MAX_WORK_SECONDS", 0.3)
    answer = client.post("/v1/run", json=WELD)
    assert (answer.status_code, "stopped at the limit" in answer.text) == (503, True)


def test_work_is_dropped_when_its_client_has_gone(client, monkeypatch, endless):
    monkeypatch.setattr(guard, "MAX_WORK_SECONDS", 60)
    with pytest.raises(httpx.ReadTimeout):
        client.post("/v1/run", json=WELD, timeout=1)
    assert endless.wait(20)
