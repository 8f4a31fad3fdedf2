"""Clients that hang up, name a code page, or send the wrong token."""

import json

import pytest
from fastapi.testclient import TestClient

from dispatcher._service.app import create_app
from tests.dispatcher.service.helper import (
    answer_on,
    client_of,
    metric,
    one_job,
    own,
    post_and_go,
    records_in,
    refusal,
)
from tests.server import serving
from tests.waiting import wait_until


@pytest.mark.parametrize("route", ["/v1/decide", "/v1/decide/batch", "/page/decide"])
def test_work_that_nobody_waits_for_is_dropped(tmp_path, route):
    def gated(job_id):
        data = one_job(id=job_id, attributes={"gate": str(tmp_path)})
        body = [data] if route.endswith("batch") else data
        return post_and_go(server, body, f"{route}?rule=gated&fallback=fifo")

    def begun():
        return {file.name for file in tmp_path.glob("began-*")}

    log = tmp_path / "log"
    with (
        serving("--timeout", 600, "--log", log, *own("gated")) as server,
        client_of(server) as client,
    ):
        running = [gated(n) for n in range(4)]
        wait_until(lambda: len(begun()) == 4)
        for connection in [gated(n) for n in range(4, 16)]:
            connection.close()
        wait_until(lambda: metric(client, "dispatcher_requests_total", status="499") == 12)
        for connection in running:
            connection.close()

        # The gate is still shut, so this gets a thread only if a running piece was ended.
        last = gated("last")
        wait_until((tmp_path / "began-last").exists)
        wait_until(lambda: metric(client, "dispatcher_requests_total", status="499") == 16)
        (tmp_path / "open").touch()
        assert answer_on(last)[0] == 200
        assert len(begun()) == 5
        assert len(records_in(log)) == (route != "/page/decide")
        assert "Traceback" not in server.output()


def sent_in(client, label, encoding, job_id):
    body = json.dumps(one_job(id=job_id), ensure_ascii=False).encode(encoding)
    headers = {"Content-Type": f"application/json; charset={label}"}
    return client.post("/v1/decide", content=body, headers=headers)


@pytest.mark.parametrize(
    ("label", "encoding", "job_id"),
    [
        ("cp1252", "cp1252", "Fräse €"),
        ('"latin1"', "latin-1", "Fräse"),
        ("ISO-8859-2", "iso8859-2", "Cięcie"),
        ("IBM850", "cp850", "Fräse"),
        ("KOI8-R", "koi8-r", "Резка"),
        ("macintosh", "mac-roman", "Fräse"),
        ("windows-874", "cp874", "ตัด"),
        ("euc-kr", "euc-kr", "절단"),
        ("euc-kr", "euc-kr", "치-1"),  # these bytes are valid UTF-8 too
        ("ks_c_5601-1987", "cp949", "똠"),
        ("GB2312", "gbk", "切割鎔"),
        ("big5", "big5", "焊接"),
        ("Shift_JIS", "cp932", "表①"),
        ("Windows-31J", "cp932", "切断"),
        ("EUC-JP", "euc-jp", "切断"),
        ("ISO-2022-JP", "iso2022-jp", "切断"),
        ("euc-kr", "utf-8", "절단"),
        ("ISO-8859-1", "utf-8", "Fräse"),
        ("gbk", "utf-16", "Fräse"),
        ("no-such-page", "utf-8", "Fräse"),
    ],
)
def test_a_code_page_is_read_under_its_usual_names(client, label, encoding, job_id):
    assert sent_in(client, label, encoding, job_id).json()["job_id"] == job_id


@pytest.mark.parametrize(
    "label", ["unicode_escape", "raw-unicode-escape", "zlib", "rot13", "idna", "charmap", "cp9999"]
)
def test_a_codec_that_is_no_code_page_is_not_used(client, label):
    problem = refusal(sent_in(client, label, "cp1252", "Fräse"), 400, "invalid_json")
    assert "not UTF-8" in problem["detail"]


def test_bytes_that_the_code_page_lacks_are_refused_with_their_place(client):
    problem = refusal(sent_in(client, "euc-kr", "cp1252", "ÿ"), 400, "invalid_json")
    assert "not CP949 at line 1, column 20" in problem["detail"]


@pytest.mark.parametrize(
    ("header", "challenge"),
    [
        ("", "Bearer"),
        ("Bearer", "Bearer"),
        ("Basic s3cret", "Bearer"),
        ("Bearer s3cre", 'Bearer error="invalid_token"'),
    ],
)
def test_only_a_wrong_token_is_named_as_an_error(header, challenge):
    client = TestClient(create_app(only=["spt"], token="s3cret"))
    response = client.get("/v1/rules", headers={"Authorization": header})
    refusal(response, 401, "unauthorized")
    assert response.headers["www-authenticate"] == challenge
