import numpy as np
import pytest

from ecgcore.io import find_recordings


@pytest.fixture
def table(wave):
    return "time,ecg\n" + "".join(f"{i / 250},{x}\n" for i, x in enumerate(wave[:200]))


def names(*inputs):
    return [found.name for found in find_recordings(inputs)]


def record(save, name, signal_file):
    save(f"r 1 250 10\n{signal_file} 16\n", f"{name}.hea")
    save(bytes(20), "/".join([*name.split("/")[:-1], signal_file]))


def test_only_recordings_are_found(save, table, tmp_path):
    record(save, "100", "100.dat")
    record(save, "a/JS1", "JS1.mat")
    record(save, "a/other", "signals.dat")
    for segment in ("s1", "s2"):
        record(save, f"m/{segment}", f"{segment}.dat")
    save("all/2 1 250 20\ns1 10\ns2 10\n", "m/all.hea")
    for name in ("a/b/watch.CSV", "records_2024.csv", "summary.txt", "b/summary.csv"):
        save(table, name)
    for name in ("100.beats.csv", "100.episodes.csv", "100.atr", ".hidden.csv", ".ecgcore/x.csv"):
        save(table, name)
    save("record,status,error,beats\n100,ok,,12\n", "summary.csv")
    save("100\n101\n", "RECORDS")
    save("MIT License\n", "LICENSE.txt")
    skipped = []
    found = find_recordings(tmp_path, on_skip=lambda *skip: skipped.append(skip))
    expected = "100 records_2024 summary a/JS1 a/other a/b/watch b/summary m/all"
    assert [f.name for f in found] == expected.split()
    assert not skipped


def test_what_is_left_out_for_its_contents_is_reported(save, tmp_path):
    ages = np.random.default_rng(0).integers(20, 90, 300)
    save(
        "id,age,restecg\n" + "".join(f"{i},{age},{age % 3}\n" for i, age in enumerate(ages)),
        "a.csv",
    )
    save("A0001,N\nA0002,A\nA0003,O\n", "REFERENCE.csv")
    save("Recorded on ward 3 in 2024.\nAsk before sharing.\n", "notes.txt")
    save("<?xml?>", "muse.xml")
    np.save(tmp_path / "train_labels.npy", ages)
    skipped = {}
    assert not find_recordings(tmp_path, on_skip=skipped.__setitem__)
    assert len(skipped) == 5
    assert names(tmp_path / "a.csv") == ["a"]


def test_damaged_and_doubtful_files_are_kept(save, table, wave, tmp_path):
    save("", "empty.csv")
    save("not an ECG\n", "words.csv")
    save(bytes(range(256)), "lost.dat")
    save("nonsense", "bad.hea")
    save("loop/1 1 250 5\nloop 5\n", "loop.hea")
    save(table.replace("0.4,", "0.4,oops"), "spoilt.csv")
    save("patient,label,a1\n" + "".join(f"7,N,{x}\n" for x in wave), "labelled.csv")
    assert names(tmp_path) == ["bad", "empty", "labelled", "loop", "lost", "spoilt", "words"]
    assert names(tmp_path / "absent.edf") == ["absent"]


def test_names_never_collide(save, table, tmp_path):
    for name in ("x/r.csv", "y/r.csv", "z/r.csv", "z/R.txt", "z/r.csv.gz", "z/r.csv.csv"):
        save(table, name)
    assert names(tmp_path / "x", tmp_path / "y") == ["x/r", "y/r"]
    assert names(tmp_path / "x/r.csv", tmp_path / "y/r.csv") == ["x/r", "y/r"]
    for found in (names(tmp_path), names(*sorted(tmp_path.iterdir()))):
        assert len({name.casefold() for name in found}) == len(found) == 6


def test_each_recording_is_found_once(save, tmp_path):
    record(save, "a/100", "100.dat")
    (tmp_path / "a" / "again").symlink_to(tmp_path)
    same = [tmp_path / "a" / name for name in ("100", "100.hea", "100.dat", "../a/100")]
    assert names(*same) == ["100"]
    assert names(tmp_path, *same) == ["a/100"]
