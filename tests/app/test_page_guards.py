import re
import socket
from urllib.parse import quote

import pytest
from helpers import run
from page_client import wait_for
from pages import LIST, serving

from returns.app import routes
from returns.app.runs import keep_run
from returns.app.server import prepared
from returns.loaders.files import limits

EVERY_ADDRESS = [(method, re.sub(r"{.*?}", "x", path)) for method, path, _ in routes._HANDLERS] + [
    ("PUT", "/uploads"),
    ("GET", "/static/page.js"),
    ("GET", "/absent"),
]


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("guards") / "page") as client:
        yield client


def kept_run(client, **about):
    written = client.site.folder.new_scratch()
    (written / "report.html").write_text("<p>A report")
    (written / "unlisted.txt").write_text("private")
    usual = {"job": "value", "input_id": "x", "input_name": "a.csv", "options": {}, "passed": True, "verdict": ""}
    return keep_run(client.site.folder, written, usual | {"attention": [], "files": ["report.html"]} | about)


def test_it_listens_on_the_loopback_address_alone(tmp_path):
    with prepared(tmp_path) as server:
        assert server.listener.getsockname()[0] == "127.0.0.1"
        assert re.fullmatch(r"http://127\.0\.0\.1:\d+/\?key=[\w-]{32}", server.address)


def test_every_address_needs_the_key(client):
    key = client.site.key
    for method, path in EVERY_ADDRESS:
        for query in ("", "?key=", f"?key={key[:-1]}", f"?key={key}x", "?key=%FF%C3%A9"):
            answer = client.request(method, path + query, headers={"Cookie": f"key={key}"})
            assert answer.status == 403 and key not in answer.text, (path, query)


@pytest.mark.parametrize(
    "header",
    [
        {"Host": "example.test"},
        {"Host": "localhost:{port}"},
        {"Host": "127.0.0.1"},
        {"Origin": "http://example.test"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "https://127.0.0.1:{port}"},
        {"Origin": "null"},
    ],
    ids=str,
)
def test_other_hosts_and_origins_are_refused_even_with_the_key(client, header):
    headers = {name: value.format(port=client.host.split(":")[1]) for name, value in header.items()}
    for method, path in (("GET", "/"), ("PUT", "/uploads?name=a.csv")):
        assert client.request(method, client.keyed(path), headers=headers).status == 403
    assert client.request("GET", client.keyed("/"), headers={"Origin": f"http://{client.host}"}).status == 200


def test_every_answer_keeps_the_key_and_the_data_to_itself(client):
    report = f"/runs/{kept_run(client).id}/report"
    for answer in (*map(client.get, ("/", "/absent", "/static/page.js", report)), client.request("GET", "/")):
        assert answer.headers["Referrer-Policy"] == "no-referrer" and answer.headers["Cache-Control"] == "no-store"
        assert "default-src 'none'" in answer.headers["Content-Security-Policy"]
        assert "Set-Cookie" not in answer.headers
    assert "unsafe" not in client.get("/").headers["Content-Security-Policy"]
    policy = client.get(report).headers["Content-Security-Policy"]
    assert policy.startswith("sandbox;") and "script-src" not in policy
    assert client.get(report.replace("report", "files/report.html")).headers["Content-Disposition"].startswith("attach")


def test_the_page_names_nothing_outside(client):
    for path in ("/", "/static/page.css", "/static/page.js"):
        assert not re.search(r"https?:|[\"'(]//|@import", client.get(path).text)


ODD_NAMES = [
    *("", "..", "../a.csv", "..\\a.csv", "/tmp/a.csv", "C:a.csv", "a/b.csv", "a.csv:b.csv", ".a.csv", "~$a.xlsx"),
    *("NUL.csv", "con.a.csv", "COM1 .xlsx", "lpt¹.csv", "a.csv.", "a.csv ", "a\0.csv", "a\n.csv", "a\u202evsc.csv"),
    *("<b>.csv", "a" * 300 + ".csv", "page.html", "run.exe"),
]


def test_odd_names_are_refused_and_leave_nothing(client):
    before = set(client.site.folder.root.parent.rglob("*"))
    for name in ODD_NAMES:
        answer = client.put(name, b"")
        assert answer.status == 400 and answer.json["error"], name
    assert set(client.site.folder.root.parent.rglob("*")) == before


def test_ordinary_names_are_kept(client):
    name = "Zürich & Söhne (2025) 100% #1.CSV"
    given = client.drop({name: LIST}).next_path
    assert (client.site.folder.root / given[1:] / "Your files" / name).read_bytes() == LIST


def test_nothing_is_served_from_outside_a_run(client):
    root = client.site.folder.root
    (secret := root.parent / "secret.txt").write_text("private")
    kept = kept_run(client, files=["report.html", "link.txt", "../../../secret.txt", str(secret)])
    (kept.path / "link.txt").symlink_to(secret)
    outside = kept_run(client).path.rename(root.parent / "outside")
    (root / "runs" / "linked").symlink_to(outside)
    names = ["unlisted.txt", "page.json", "link.txt", "../../../secret.txt", "..\\..\\..\\secret.txt", str(secret)]
    paths = [f"/runs/{kept.id}/files/{spelt}" for name in names for spelt in (quote(name), quote(name, safe=""))]
    paths += ["/runs/linked/report", "/runs/../report", "/static/..%2Fguard.py", "/starters/..", "/inputs/%2E%2E"]
    paths += [f"/compare?before=../../outside&after={kept.id}"]
    for path in paths:
        answer = client.get(path)
        assert answer.status == 404 and "private" not in answer.text, path
    assert client.get(f"/runs/{kept.id}/files/report.html").text == "<p>A report"
    assert client.post("/runs/linked/delete").status == 404 and (outside / "report.html").exists()


def test_a_form_can_name_only_the_inputs_own_files(client):
    given = client.drop({"a.csv": LIST}).next_path
    assert client.post(f"{given}/settings", source="a.csv").status == 200
    assert client.post(f"{given}/settings", source="../input.json").status == 404
    assert client.post(f"{given}/remove", name="../input.json").status == 404
    assert client.post(f"{given}/jobs/solvency", curve="../input.json").status == 404
    assert client.post(f"{given}/jobs/demo").status == 404
    assert client.post("/inputs", uploads="upload-../../inputs").status == 404


def start_of_upload(client, headers):
    host, port = client.host.split(":")
    connection = socket.create_connection((host, int(port)), timeout=20)
    target = client.keyed("/uploads?name=big.csv")
    connection.sendall(f"PUT {target} HTTP/1.1\r\nHost: {client.host}\r\n{headers}\r\n\r\n".encode())
    return connection


def big_files(client):
    return list(client.site.folder.root.rglob("big.csv"))


def test_a_file_that_says_it_is_too_large_is_refused_before_it_is_sent(client):
    with start_of_upload(client, f"Content-Length: {limits.MOST_BYTES + 1}") as connection:
        assert connection.recv(100).startswith(b"HTTP/1.1 413")
    assert "2,000 MB" in client.post("/uploads/offer", name="big.csv", size=str(limits.MOST_BYTES + 1)).json["error"]


def test_one_that_does_not_say_is_stopped_while_it_is_arriving(client, monkeypatch):
    monkeypatch.setattr(limits, "MOST_BYTES", 1000)
    with start_of_upload(client, "Transfer-Encoding: chunked") as connection:
        connection.sendall(b"258\r\n" + b"x" * 600 + b"\r\n")
        wait_for(lambda: big_files(client))
        connection.sendall(b"258\r\n" + b"x" * 600 + b"\r\n")
        assert connection.recv(100).startswith(b"HTTP/1.1 413")
    assert not big_files(client)


def test_one_that_is_broken_off_is_cleared_away(client):
    with start_of_upload(client, "Content-Length: 500") as connection:
        connection.sendall(b"x" * 100)
        wait_for(lambda: big_files(client))
    assert wait_for(lambda: not big_files(client))


@pytest.mark.parametrize(
    ("body", "status"), [("[", 400), ("[1]", 400), ('{"a": 1}', 400), (" " * 1_000_001, 413)], ids=range(4)
)
def test_a_faulty_form_is_refused(client, body, status):
    assert client.request("POST", client.keyed("/inputs"), body).status == status


def test_users_text_stays_text(client):
    text = "<img src=x onerror=alert(1)>"
    kept = kept_run(client, input_name=text, options={"mortality": text}, passed=False, verdict=text)
    for path in ("/", f"/runs/{kept.id}"):
        assert "<img" not in client.get(path).text and "&lt;img" in client.get(path).text


def test_a_port_in_use_or_a_folder_that_cannot_be_made_gets_a_message(client, tmp_path):
    port = client.host.split(":")[1]
    result = run("app", "--no-browser", "--port", port, "--folder", tmp_path)
    assert result.exit_code == 2 and f"Port {port} is in use" in result.stderr
    (tmp_path / "file").write_text("")
    result = run("app", "--no-browser", "--folder", tmp_path / "file")
    assert result.exit_code == 2 and "Choose another with --folder" in result.stderr
