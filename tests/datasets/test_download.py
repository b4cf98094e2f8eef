"""Downloads from a server on loopback, which can cut transfers off and damage them."""

import hashlib
import json
import random
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote

import pytest

from ecgcore import InputError, datasets
from ecgcore.cli import main

FILES = {
    "100.atr": b"beats",
    "100.dat": random.Random(0).randbytes(300_000),
    "x_mitdb/a name #1.txt": b"notes",
}
CUT = 1 << 17


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server, path = self.server, unquote(self.path)
        name, asked = path.rsplit("/", 1)[1], self.headers.get("Range")
        server.requests.append((name, asked))
        if path not in server.files:
            self.send_error(404)
            return
        body = server.files[path]
        fault = server.faults[name].pop(0) if server.faults.get(name) else None
        start = int(asked[len("bytes=") : -1]) if asked and server.has_ranges else 0
        if start and start >= len(body):
            self.send_error(416)
            return
        self.send_response(206 if start else 200)
        self.send_header("Content-Length", str(len(body) - start))
        self.end_headers()
        body = body[start:]
        self.wfile.write({"cut": body[:CUT], "drop": b"", "damage": body[::-1], None: body}[fault])

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch, tmp_path):
    monkeypatch.setattr("pooch.core.time.sleep", lambda _: None)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr("platformdirs.user_cache_path", lambda name: tmp_path / "cache" / name)
    monkeypatch.delenv("ECGCORE_DATA", raising=False)
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        sums = "".join(f"{hashlib.sha256(body).hexdigest()} {n}\n" for n, body in FILES.items())
        published = FILES | {"SHA256SUMS.txt": sums.encode()}
        server.files = {f"/mitdb/1.0.0/{name}": body for name, body in published.items()}
        server.requests, server.faults, server.has_ranges = [], {}, True
        server.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def fetch(server, **options):
    return datasets.download("mitdb", mirror=server.url, **options)


def contents(folder):
    files = filter(lambda path: path.is_file(), folder.rglob("*"))
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def test_a_download_is_whole_counted_and_found_in_the_cache(server):
    counts = []
    folder = fetch(server, progress=lambda *count: counts.append(count))
    assert contents(folder) == FILES
    assert counts == [(1, 3), (2, 3), (3, 3)]
    assert datasets.locate("mitdb") == folder


def test_a_second_run_fetches_only_what_is_damaged(server):
    folder = fetch(server)
    (folder / "100.atr").write_bytes(b"bents")
    server.requests.clear()
    assert contents(fetch(server)) == FILES
    assert [name for name, _ in server.requests] == ["SHA256SUMS.txt"] * 2 + ["100.atr"]


@pytest.mark.parametrize("has_ranges", [True, False])
def test_a_cut_transfer_goes_on_where_it_stopped(server, has_ranges):
    server.faults["100.dat"], server.has_ranges = ["cut"], has_ranges
    assert contents(fetch(server)) == FILES
    assert ("100.dat", f"bytes={CUT}-") in server.requests


def test_an_unfinished_download_is_not_taken_for_the_database_and_resumes(server):
    server.faults["100.dat"] = ["cut", "drop", "drop"]
    with pytest.raises(OSError, match=r"100\.dat.*run the same command again"):
        fetch(server)
    with pytest.raises(datasets.MissingDatabaseError, match=r"cut short.*ecgcore download mitdb"):
        datasets.locate("mitdb")
    server.requests.clear()
    assert contents(fetch(server)) == FILES
    assert [asked for name, asked in server.requests if name == "100.dat"] == [f"bytes={CUT}-"]


@pytest.mark.parametrize("left", [FILES["100.dat"], b"wrong start", bytes(400_000)], ids=len)
def test_any_leftover_part_leads_to_the_right_file(server, tmp_path, left):
    (tmp_path / "mitdb").mkdir()
    (tmp_path / "mitdb" / "100.dat.part").write_bytes(left)
    assert contents(fetch(server, parent=tmp_path)) == FILES


def test_a_damaged_transfer_is_tried_again_and_never_kept(server, tmp_path):
    server.faults["100.dat"] = ["damage"] * 4
    with pytest.raises(OSError, match="wrong checksum"):
        fetch(server, parent=tmp_path)
    assert not list((tmp_path / "mitdb").glob("100.dat*"))
    assert contents(fetch(server, parent=tmp_path)) == FILES


@pytest.mark.parametrize("line", ["<html>", "", f"{'0' * 64} ../outside", f"{'0' * 64} /outside"])
def test_a_bad_list_of_files_writes_nothing(server, tmp_path, line):
    server.files["/mitdb/1.0.0/SHA256SUMS.txt"] = line.encode()
    with pytest.raises(OSError, match=r"SHA256SUMS\.txt"):
        fetch(server)
    assert not list(tmp_path.iterdir())


def test_mitdb_comes_with_its_p_peaks(server):
    digest = hashlib.sha256(b"marks").hexdigest()
    server.files["/pwave/1.0.0/SHA256SUMS.txt"] = f"{digest} 100.pwave\n{digest} 100.dat".encode()
    server.files["/pwave/1.0.0/100.pwave"] = b"marks"
    assert contents(fetch(server)) == FILES | {"100.pwave": b"marks"}


def test_only_the_matching_files_are_fetched(server):
    assert set(contents(fetch(server, only=["100.*"]))) == {"100.atr", "100.dat"}
    with pytest.raises(InputError, match="no file matches '999"):
        fetch(server, only=["999.*"])


def test_the_pinned_checksums_are_those_of_the_published_tables(server, data):
    for path in ("/heart-disease/processed.cleveland.data", "/statlog/heart/heart.dat"):
        server.files[path] = (data("cleveland") / path.rsplit("/", 1)[1]).read_bytes()
    assert len(datasets.load_cleveland(datasets.download("cleveland", mirror=server.url))) == 303


def test_the_command(server, tmp_path, capsys):
    options = ["--mirror", server.url, "-o", str(tmp_path), "--json"]
    assert main(["download", "svdb", *options]) == 1
    assert "404" in capsys.readouterr().err
    assert main(["download", *options]) == 2
    assert main(["download", "mitdb", *options]) == 0
    capsys.readouterr()
    assert main(["download", "--list", *options]) == 0
    rows = json.loads(capsys.readouterr().out)["tables"][0]["rows"]
    assert {row["name"]: row["folder"] for row in rows if row["folder"]} == {
        "mitdb": str(tmp_path / "mitdb")
    }
