"""Fetching invented jars from a small Maven repository on loopback."""

import base64
import hashlib
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from kg.errors import DatabaseError
from kg.server import browser, jars, maven

CONTENT = b"an invented jar\n" * 100
JAR = jars.Jar("org.example:thing:1.0:linux", hashlib.sha256(CONTENT).hexdigest(), len(CONTENT))
PATH = "org/example/thing/1.0/thing-1.0-linux.jar"


class Repository(BaseHTTPRequestHandler):
    """Gives its server's answers in turn, and repeats the last."""

    def do_GET(self):
        self.server.asked.append((self.path, self.headers["Authorization"]))
        status, body = self.server.answers[: len(self.server.asked)][-1]
        self.send_response(status)
        self.send_header("Content-Length", str(len(CONTENT)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


def put(file, content):
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_bytes(content)


def mirror(url, of="*"):
    return f"<mirror><id>ours</id><url>{url}</url><mirrorOf>{of}</mirrorOf></mirror>"


@pytest.fixture
def settings(tmp_path, monkeypatch):
    """Write the settings.xml of an invented user."""
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    for name in ("KG_JARS", "M2_REPO"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("no_proxy", "127.0.0.1")

    def write(mirrors, more=""):
        xml = f'<settings xmlns="urn:settings"><mirrors>{mirrors}</mirrors>{more}</settings>'
        put(tmp_path / ".m2" / "settings.xml", xml.encode())

    return write


@pytest.fixture
def repository(settings):
    with ThreadingHTTPServer(("127.0.0.1", 0), Repository) as server:
        server.url = f"http://127.0.0.1:{server.server_port}/maven/"
        server.answers, server.asked = [(200, CONTENT)], []
        settings(mirror(server.url))
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()


@pytest.fixture
def provide(tmp_path):
    return lambda: jars.provide([JAR], tmp_path / "cache", "a thing")[0].read_bytes()


def test_a_jar_is_fetched_from_the_mirror_once(repository, provide):
    assert provide() == provide() == CONTENT
    assert repository.asked == [(f"/maven/{PATH}", None)]


def test_a_corrupt_cached_jar_is_fetched_again(repository, provide, tmp_path):
    put(tmp_path / "cache" / JAR.name, CONTENT.upper())
    assert provide() == CONTENT


def test_a_download_that_fails_once_is_retried(repository, provide):
    repository.answers.insert(0, (200, CONTENT[:10]))
    assert provide() == CONTENT


@pytest.mark.parametrize(
    ("answer", "cause"),
    [((200, CONTENT[:10]), "cut off"), ((200, CONTENT.upper()), "corrupt"), ((404, b""), "404")],
)
def test_a_bad_download_is_explained_and_not_kept(repository, provide, tmp_path, answer, cause):
    repository.answers = [answer]
    with pytest.raises(DatabaseError, match=rf"^Cannot fetch {JAR.name} .*{cause}.*KG_JARS.*$"):
        provide()
    assert {file.name for file in (tmp_path / "cache").iterdir()} <= {"lock"}


def test_an_error_does_not_show_the_mirrors_password(repository, settings, provide):
    settings(mirror(repository.url.replace("//", "//me:secret@")))
    repository.answers = [(401, b"")]
    with pytest.raises(DatabaseError, match="401") as raised:
        provide()
    assert "secret" not in str(raised.value)


def test_the_mirror_gets_its_login(repository, settings, provide, monkeypatch):
    monkeypatch.setenv("TOKEN", "secret")
    login = "<id>ours</id><username>me</username><password>${env.TOKEN}</password>"
    settings(mirror(repository.url), f"<servers><server>{login}</server></servers>")
    provide()
    assert repository.asked[0][1] == "Basic " + base64.b64encode(b"me:secret").decode()


@pytest.mark.parametrize(("content", "downloads"), [(CONTENT, 0), (b"corrupt", 1)], ids=[0, 1])
def test_the_local_repository_comes_first(repository, provide, tmp_path, content, downloads):
    put(tmp_path / ".m2" / "repository" / PATH, content)
    assert provide() == CONTENT
    assert len(repository.asked) == downloads


def test_an_offline_machine_uses_its_folder_only(repository, provide, tmp_path, monkeypatch):
    monkeypatch.setenv("KG_JARS", str(tmp_path / "stick"))
    with pytest.raises(DatabaseError, match=rf"{JAR.name} is missing or corrupt in .*stick"):
        provide()
    put(tmp_path / "stick" / JAR.name, CONTENT)
    assert provide() == CONTENT
    assert repository.asked == []


@pytest.mark.parametrize(
    ("wrong", "right"), [("*", "central"), ("other", "external:*"), ("*,!central", "a,central")]
)
def test_the_mirror_is_the_one_that_maven_would_choose(settings, wrong, right):
    settings(mirror("wrong", of=wrong) + mirror("right", of=right))
    assert maven.sources().url == "right"


def test_broken_maven_settings_are_named(settings):
    settings("<mirror>")
    with pytest.raises(DatabaseError, match=r"settings\.xml: mismatched tag: line 1"):
        maven.sources()


def test_a_missing_browser_is_tried_again_only_on_request(
    repository, unstarted, tmp_path, monkeypatch
):
    monkeypatch.setattr(jars, "cache", lambda: tmp_path / "cache")
    repository.answers = [(404, b"")]
    assert browser.mount(tmp_path).is_dir()
    tries = len(repository.asked)
    browser.mount(tmp_path)
    assert len(repository.asked) == tries
    assert not unstarted.install_browser({"guide.html": b""})
    assert len(repository.asked) > tries
