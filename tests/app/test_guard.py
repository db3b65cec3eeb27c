"""Who gets in. Every request goes to the server that the test has started."""

import re
import socket
import threading
from types import SimpleNamespace
from urllib.parse import urlsplit

import httpx
import psutil
import pytest
from playwright.sync_api import expect

from planner.app.web import guard
from planner.app.web.server import Server, _networks
from planner.errors import InputError
from planner.formats.files import MAX_FILE_BYTES
from tests.app.support import depot, drop

PATHS = [
    *("/", "/crew", "/print", "/static/desk/main.js", "/download/yard.json", "/nothing"),
    *("/api/state", "/api/events", "/api/about", "/api/crew", "/api/undo", "/api/open"),
]


@pytest.fixture
def stranger(api):
    with httpx.Client(base_url=api.base_url, trust_env=False) as client:
        yield client


def test_it_listens_on_this_machine_only(server):
    port = urlsplit(server.link).port
    own = psutil.Process().net_connections()
    assert {c.laddr.ip for c in own if c.status == "LISTEN" and c.laddr.port == port} == {
        "127.0.0.1"
    }
    assert re.fullmatch(r"http://127\.0\.0\.1:\d+/\?token=[\w-]{32}", server.link)


def test_both_links_work_on_another_address_and_the_guard_holds(tmp_path):
    try:
        server = Server(tmp_path, host="127.0.0.2", port=0)
    except InputError as error:
        pytest.skip(f"this system has one loopback address: {error}")
    (thread := threading.Thread(target=server.serve_until_stopped)).start()

    def status(link, **headers):
        return httpx.get(link, headers=headers, trust_env=False).status_code

    try:
        for link in (server.link, server.crew_link):
            assert (urlsplit(link).hostname, status(link)) == ("127.0.0.2", 200)
            assert status(link.partition("?")[0]) == 403
            assert status(link, Host=f"other.example:{urlsplit(link).port}") == 400
            assert status(link, Origin="http://other.example") == 403
    finally:
        server.stop()
        thread.join()


def test_nothing_is_served_without_the_token_or_its_cookie(stranger, api):
    [name] = api.cookies.keys()
    attempts = [{}, {"params": {"token": "é"}}, {"params": {"token": ""}}]
    attempts.append({"headers": {"Cookie": f"{name}=wrong"}})
    for path in PATHS:
        for method in ("GET", "POST"):
            for attempt in attempts:
                answer = stranger.request(method, path, **attempt)
                assert (answer.status_code, "set-cookie" in answer.headers) == (403, False)


def test_a_foreign_host_or_origin_is_refused_even_with_the_token(api, load, server):
    load()
    port = api.base_url.port
    foreign = [
        *(
            {"Host": host}
            for host in (f"other.example:{port}", "127.0.0.1:1", "[", f"x@localhost:{port}")
        ),
        *({"Origin": own} for own in ("http://other.example", "null", "http://127.0.0.1:1")),
    ]
    edit = {"revision": 1, "edit": {"edit": "fix", "cuts": ["w11"]}}
    for headers in foreign:
        assert api.get(server.link, headers=headers).status_code in (400, 403)
        assert api.post("/api/edit", json=edit, headers=headers).status_code in (400, 403)
    assert api.get("/api/state", headers={"Sec-Fetch-Site": "same-site"}).status_code == 403
    assert server.workspace.shift.present == depot()
    assert api.get("/", headers={"Host": f"localhost:{port}"}).status_code == 200


def test_the_crews_link_only_shows_the_list(stranger, load, server):
    load()
    assert stranger.get(server.crew_link).status_code == 200
    assert stranger.get("/api/crew").json() == {"name": "Depot"}
    for path in ("/", "/api/state", "/api/about", "/download/yard.json", "/print"):
        assert stranger.get(path).status_code == 403
    assert stranger.post("/api/tick", json={"revision": 1, "number": 1}).status_code == 403


def test_no_page_has_an_inline_script(api, load, server):
    load()
    api.plan()
    for path in ("/", "/crew", "/print"):
        answer = api.get(path)
        policy = dict(
            part.split(maxsplit=1) for part in answer.headers["content-security-policy"].split("; ")
        )
        assert policy.get("script-src", policy["default-src"]) in ("'self'", "'none'")
        assert not re.search(r"<script(?![^>]* src=)|<[^>]* on\w+=", answer.text)
    cookie = api.get(server.link).headers["set-cookie"]
    assert cookie.endswith("HttpOnly; SameSite=Strict")


def test_no_name_from_a_user_becomes_a_path(api, tmp_path):
    for path in ("/static/..%2Findex.py", "/static/css", "/download/..%2Fshift.json"):
        assert api.get(path).status_code == 404
    name = str(tmp_path / "planted.csv")
    answer = api.post("/api/open", files={"files": (name, b"track,parent,length\nA,,x\n")})
    assert answer.json()["trial"]["remarks"][0]["file"] == name
    assert [path.name for path in tmp_path.iterdir()] == ["shift"]


def test_uploads_obey_the_readers_limits(api, monkeypatch):
    answer = api.post("/api/open", files={"files": ("big.csv", b"x" * (MAX_FILE_BYTES + 1))})
    assert answer.json()["trial"]["remarks"][0]["text"] == "the file is over the limit of 32 MiB"
    assert api.post("/api/open", files=[("files", ("a", b"a"))] * 6).status_code == 422
    assert api.post("/api/edit", content=iter([b"{}"])).status_code == 411
    monkeypatch.setattr(guard, "LARGEST_UPLOAD", 1000)
    assert api.post("/api/open", files={"files": ("a.csv", b"x" * 1000)}).status_code == 413


@pytest.mark.parametrize(
    "body", [b"", b"[]", b"\xff", b'{"revision": 1}', b'{"revision": 1, "edit": {"edit": "x"}}']
)
def test_a_faulty_request_changes_nothing(api, load, body):
    load()
    assert api.post("/api/edit", content=body).status_code == 400
    assert api.state()["revision"] == 1


def test_a_port_that_is_taken_is_named(cli, folder):
    with socket.create_server(("127.0.0.1", 0)) as own:
        ran = cli("app", folder, "--port", port := own.getsockname()[1], "--no-browser")
    assert (ran.code, f"port {port} is in use" in ran.err) == (2, True)


def test_a_browser_is_refused_without_the_link_and_runs_no_inline_script(server, browser, tab):
    context = browser.new_context()
    page = context.new_page()
    assert page.goto(server.link.partition("?")[0]).status == 403
    expect(page.locator("body")).to_contain_text("Open the link")
    page.goto(server.link)
    page.evaluate("""() => {
      const script = Object.assign(document.createElement("script"), { text: "window.ran = 1" });
      document.body.append(script);
    }""")
    assert page.evaluate("window.ran") is None
    context.close()

    page = tab(server.link, locale="ru")
    drop(page, yard_json='{"tracks": [')
    expect(page.locator("dialog")).to_contain_text("yard.json: строка 1, позиция 13: ошибка в JSON")


def test_answers_do_not_wait_for_an_acknowledgement(server):
    assert server._socket.getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY)


def test_the_crews_code_is_offered_for_each_network_with_a_vpn_last(monkeypatch):
    def adapter(address, broadcast):
        return [SimpleNamespace(family=socket.AF_INET, address=address, broadcast=broadcast)]

    adapters = {"vpn": adapter("10.8.0.2", None), "wifi": adapter("192.168.1.5", "192.168.1.255")}
    monkeypatch.setattr(psutil, "net_if_addrs", lambda: adapters)
    up = dict.fromkeys(adapters, SimpleNamespace(isup=True))
    monkeypatch.setattr(psutil, "net_if_stats", lambda: up)
    assert list(_networks(socket.AF_INET).values()) == ["wifi", "vpn"]
