"""Backups as files: damage, and crashes during a restore. The store's bytes are invented."""

import json
import zipfile

import pytest

from kg.errors import DatabaseError, InputError
from kg.server import backup

STORE = "databases/neo4j/neostore"
LOG = "transactions/neo4j/log.0"


def fill(folder, word):
    for name in (STORE, LOG):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(word)


def contents(folder):
    files = (file for file in folder.rglob("*") if file.is_file())
    return {file.relative_to(folder).as_posix(): file.read_text() for file in files}


def holding(word):
    return {STORE: word, LOG: word}


@pytest.fixture
def data(unstarted):
    return unstarted.home / "kg-server" / "data"


@pytest.fixture
def saved(unstarted, data, tmp_path):
    """A backup of a store that says `saved`, and has since come to say `current`."""
    fill(data, "saved")
    unstarted.backup(tmp_path / "backup.zip")
    fill(data, "current")
    return tmp_path / "backup.zip"


def test_any_wrong_byte_is_refused_or_harmless(saved, tmp_path):
    good = saved.read_bytes()
    refused = 0
    for at in range(len(good)):
        saved.write_bytes(good[:at] + bytes([good[at] ^ 1 << at % 8]) + good[at + 1 :])
        try:
            backup.unpack(saved, tmp_path / str(at))
        except InputError:
            refused += 1
        else:
            assert contents(tmp_path / str(at)) == holding("saved")
    assert refused > len(good) / 2


def test_a_cut_off_backup_leaves_the_data_in_place(unstarted, data, saved):
    saved.write_bytes(saved.read_bytes()[:-30])
    with pytest.raises(InputError, match="is damaged"):
        unstarted.restore(saved)
    assert contents(data) == holding("current")


@pytest.mark.parametrize(
    ("manifest", "message"),
    [
        ({"format": 2}, "made by a newer kg"),
        ({"format": 1, "sha256": {}}, "not a kg backup"),
        ({"format": 1, "sha256": {STORE: "0" * 64}}, "is damaged"),
        ({"format": 1, "sha256": {"../stray": "", STORE: ""}}, "not a kg backup"),
        ([], "not a kg backup"),
    ],
)
def test_a_zip_with_a_wrong_manifest_changes_nothing(unstarted, data, saved, manifest, message):
    before = contents(unstarted.home)
    with zipfile.ZipFile(saved, "w") as archive:
        archive.writestr(backup.MANIFEST, json.dumps(manifest))
        archive.writestr(STORE, "other")
        archive.writestr("../stray", "other")
    with pytest.raises(InputError, match=message):
        unstarted.restore(saved)
    assert contents(unstarted.home) == before


def test_a_missing_backup_is_named(unstarted, tmp_path):
    with pytest.raises(InputError, match=r"absent\.zip: cannot be read"):
        unstarted.restore(tmp_path / "absent.zip")


@pytest.mark.parametrize(
    ("left", "outcome"),
    [
        ({"data": "current", "unpacked": "restored"}, "current"),
        ({"data": "current", "data.new": "restored"}, "restored"),
        ({"data.old": "current", "data.new": "restored"}, "restored"),
        ({"data.old": "current", "data": "restored"}, "restored"),
    ],
)
def test_a_crash_at_any_step_of_a_restore_leaves_one_whole_store(
    unstarted, data, tmp_path, left, outcome
):
    for name, word in left.items():
        fill(data.with_name(name), word)
    unstarted.backup(tmp_path / "next.zip")
    assert contents(data) == holding(outcome)


def test_there_is_no_backup_of_nothing(unstarted, tmp_path):
    with pytest.raises(DatabaseError, match="no knowledge base"):
        unstarted.backup(tmp_path / "backup.zip")
    assert not (tmp_path / "backup.zip").exists()


def test_a_backup_that_cannot_be_written_is_named(unstarted, saved, tmp_path):
    with pytest.raises(DatabaseError, match=r"Cannot use .*b\.zip: .* Choose another file"):
        unstarted.backup(tmp_path / "absent" / "b.zip")
