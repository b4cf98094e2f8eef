import math
import shutil

import numpy as np
import pandas as pd
import pytest
import wfdb

from ecgcore import InputError, datasets


def write(path, text=""):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)


@pytest.mark.parametrize(
    "folder",
    ["", "mitdb", "physionet.org/files/mitdb/1.0.0", "mit-bih-arrhythmia-database-1.0.0"],
)
def test_a_database_is_found_in_the_usual_layouts(tmp_path, monkeypatch, folder):
    write(tmp_path / folder / "100.atr")
    write(tmp_path / "mit-bih-a-1.0.0" / "800.atr")
    assert datasets.locate("mitdb", tmp_path) == tmp_path / folder
    monkeypatch.setenv("ECGCORE_DATA", str(tmp_path))
    assert datasets.locate("mitdb") == tmp_path / folder


def test_a_missing_database_gives_the_command(tmp_path):
    write(tmp_path / "my data" / "800.atr")
    with pytest.raises(InputError, match=r"ecgcore download mitdb -o '.*my data'$"):
        datasets.locate("mitdb", tmp_path / "my data")
    with pytest.raises(InputError, match="choose from 'mitdb'"):
        datasets.entries("mit")
    with pytest.raises(InputError, match="load_ludb"):
        datasets.entries("ludb")


def test_mitdb_has_48_records_of_47_people(data):
    found = {entry.name: entry for entry in datasets.entries("mitdb", data("mitdb"))}
    assert len(found) == 48
    assert len({entry.patient for entry in found.values()}) == 47
    assert (found["100"].age, found["100"].sex) == (69, "M")
    assert math.isnan(found["103"].age)


def test_noisy_copies_of_a_record_are_one_patient(data):
    assert {entry.patient for entry in datasets.entries("nstdb", data("nstdb"))} <= {"118", "119"}


def test_incart_records_share_patients(tmp_path):
    for name, first in ("I01", "<diagnoses> CAD, hypertension"), ("I02", ""):
        write(tmp_path / f"{name}.atr")
        write(tmp_path / f"{name}.hea", f"{name} 0 257\n#<age>: 65 <sex>: F {first}\n# patient 1\n")
    one, two = datasets.entries("incartdb", tmp_path)
    assert (one.age, one.sex, one.diagnoses) == (65, "F", ("CAD", "hypertension"))
    assert (two.patient, two.sex, two.diagnoses) == (one.patient, "F", ())


def test_ptbdb(data):
    found = {entry.name: entry for entry in datasets.entries("ptbdb", data("ptbdb"))}
    unknown = found["s0405lre"]
    assert (unknown.patient, unknown.sex, unknown.label) == ("patient200", "M", "")
    normal = {entry.diagnoses for entry in found.values() if entry.label == "normal"}
    assert normal == {("Healthy control",)}
    assert unknown.read().fs == 1000


def test_ptbxl_labels_ages_and_rates(tmp_path):
    write(tmp_path / "scp_statements.csv", ",diagnostic_class\nNORM,NORM\nIMI,MI\nSR,\n")
    rows = [
        "ecg_id,patient_id,age,sex,scp_codes,filename_lr,filename_hr",
        "1,7.0,300.0,1,\"{'NORM': 100.0, 'SR': 0.0}\",low/1,high/1",
        "2,7.0,,0,\"{'NORM': 50.0, 'IMI': 15.0}\",low/2,high/2",
        "3,8.0,40.0,0,{'SR': 0.0},low/3,high/3",
        "4,9.0,40.0,0,{'SR': 0.0},low/4,high/4",
    ]
    write(tmp_path / "ptbxl_database.csv", "\n".join(rows))
    for name in "low/1", "high/1", "low/2", "low/3":
        write(tmp_path / f"{name}.hea")
    found = datasets.entries("ptbxl", tmp_path)
    assert [(e.patient, e.sex, e.label, e.path.parent.name) for e in found] == [
        ("7", "F", "normal", "high"),
        ("7", "M", "diseased", "low"),
        ("8", "M", "", "low"),
    ]
    np.testing.assert_equal([entry.age for entry in found], [90, np.nan, 40])


def test_chapman_from_physionet(data):
    first = datasets.entries("chapman", data("chapman"))[0]
    assert (first.name, first.age, first.sex, first.label) == ("JS00001", 85, "M", "AFIB")
    assert "RBBB" in first.diagnoses
    assert first.read().signal[0, 0] == pytest.approx(-0.254)


def test_chapman_lists_a_damaged_record_and_refuses_to_read_it(data, tmp_path):
    shutil.copy(data("wfdb-formats") / "JS01052.hea", tmp_path)
    (entry,) = datasets.entries("chapman", tmp_path)
    assert entry.label == "GSVT"
    with pytest.raises(InputError, match="JS01052 is damaged"):
        entry.read()


def test_chapman_from_figshare(data):
    found = {entry.name: entry for entry in datasets.entries("chapman", data("chapman-figshare"))}
    entry = found["MUSE_20180111_155115_19000"]
    assert (entry.age, entry.sex, entry.diagnoses) == (88, "M", ("ST", "AQW", "RBBB"))
    signal = entry.read().signal
    assert (signal.shape, signal[0, 0]) == ((5000, 12), pytest.approx(-0.16533))


def test_chapman_groups_eleven_rhythms_and_prefers_raw_files(tmp_path):
    groups = {"SB": "SB", "SR": "SR", "SA": "SR", "AFIB": "AFIB", "AF": "AFIB"}
    groups |= dict.fromkeys(["ST", "SVT", "AT", "AVNRT", "AVRT", "SAAWR"], "GSVT")
    table = {"FileName": list(groups), "Rhythm": list(groups), "Beat": "NONE"}
    table |= {"PatientAge": 50, "Gender": "FEMALE"}
    pd.DataFrame(table).to_excel(tmp_path / "Diagnostics.xlsx", index=False)
    for name in groups:
        write(tmp_path / "ECGDataDenoised" / f"{name}.csv")
    raw = "I,II,III,aVR,aVL,aVF,V1,V2,V3,V4,V5,V6\n" + ",".join(["488"] * 12)
    write(tmp_path / "ECGData" / "SB.csv", raw)

    found = {entry.name: entry for entry in datasets.entries("chapman", tmp_path)}
    assert {name: entry.label for name, entry in found.items()} == groups
    assert found["SB"].read().signal.tolist() == [[0.488] * 12]
    with pytest.raises(InputError, match="damaged"):
        found["SR"].read()


def test_the_three_spellings_of_cleveland_agree(data):
    uci = datasets.load_cleveland(data("cleveland"))
    assert (len(uci), len(uci.dropna()), uci["disease"].sum()) == (303, 297, 139)
    for name, rows in ("heart.dat", 270), ("heart.csv", 302):
        table = datasets.load_cleveland(data("cleveland") / name)
        assert len(table) == len(table.merge(uci)) == rows


def test_a_target_that_was_turned_twice_is_refused(data, tmp_path):
    header, *rows = (data("cleveland") / "heart.csv").read_text("utf-8-sig").split()
    turned = [f"{row[:-1]}{1 - int(row[-1])}" for row in rows]
    write(tmp_path / "heart.csv", "\n".join([header, *turned]))
    with pytest.raises(InputError, match="inverted"):
        datasets.load_cleveland(tmp_path)


@pytest.mark.parametrize("text", ["", "1,2,3", "age,sex\n1,2", "a b c", "1 " * 13 + "0"])
def test_another_table_is_refused(tmp_path, text):
    write(tmp_path / "heart.dat", text)
    with pytest.raises(InputError, match="not the Cleveland table"):
        datasets.load_cleveland(tmp_path)


def test_an_annotated_record_as_other_people_write_it(tmp_path):
    """Pressure comes first, the date is not WFDB's, and the marks count at twice the rate."""
    signal = np.random.default_rng(0).integers(-99, 99, (1000, 2))
    layout = {"fmt": ["16"] * 2, "adc_gain": [1, 1], "baseline": [0, 0], "write_dir": tmp_path}
    wfdb.wrsamp("a", 250, ["mmHg", "mV"], ["ABP", "V5"], d_signal=signal, **layout)
    wfdb.wrann("a", "atr", np.array([200, 1800]), ["N", "V"], fs=500, write_dir=str(tmp_path))
    header = tmp_path / "a.hea"
    header.write_text(header.read_text().replace("250 1000", "250 1000 05-May-2020 14:50:55"))

    record = datasets.load_annotated(header)
    assert (record.name, record.r.tolist()) == ("a", [100, 900])
    np.testing.assert_array_equal(record.signal, signal[:, 1])
    np.testing.assert_array_equal(datasets.Entry("a", tmp_path / "a", "a").read().signal, signal)
    with pytest.raises(InputError, match="no lead 2"):
        datasets.load_annotated(header, 2)


@pytest.mark.parametrize("load", [datasets.load_ludb, datasets.load_qtdb])
def test_a_folder_may_be_given_as_text(load, tmp_path):
    with pytest.raises(InputError, match="wave marks"):
        load(str(tmp_path))
