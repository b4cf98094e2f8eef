"""Spreadsheets, files of arrays, Parquet, and data in memory."""

import datetime
import sys

import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io

from ecgcore import InputError, Recording
from ecgcore.io import ecg_leads, open_source, read, source_of


def assert_holds(source, wave, fs=250):
    assert source.fs == fs
    np.testing.assert_allclose(source.read(ecg_leads(source)[0]), wave, atol=1e-6)


def workbook(path, **sheets):
    book = openpyxl.Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(list(row))
    book.save(path / "book.xlsx")
    return path / "book.xlsx"


def test_sheets(wave, tmp_path):
    x, start = wave[:300], datetime.datetime(2024, 3, 1, 9)
    steps = [datetime.timedelta(milliseconds=4 * i) for i in range(len(x))]
    for times in (
        [step.total_seconds() for step in steps],
        steps,
        [start + step for step in steps],
        [(start + step).time() for step in steps],
    ):
        rows = [["Resting ECG"], [], [None, "Time", "II (mV)"]]
        rows += [[None, t, value] for t, value in zip(times, x, strict=True)]
        assert_holds(open_source(workbook(tmp_path, Empty=[], Data=rows)), x)
    info = [["Name", "Jo Doe"], ["Sampling rate", 250]]
    assert_holds(open_source(workbook(tmp_path, Info=info, Data=x[:, None])), x)
    unsplit = [[f"{i / 250};{value}"] for i, value in enumerate(x)]
    assert_holds(open_source(workbook(tmp_path, Data=unsplit)), x)


def test_several_sheets(wave, tmp_path):
    x = wave[:300]
    pulse, rest, run = (
        [[name], *values[:, None]] for name, values in (("PPG", x + 1), ("ECG", x), ("ECG", -x))
    )
    assert_holds(open_source(workbook(tmp_path, Pulse=pulse, Rest=rest), 250), x)
    path = workbook(tmp_path, Rest=rest, Run=run)
    with pytest.raises(InputError, match="--lead sheet1 or --lead sheet2"):
        read(path, 250)
    for lead in ("sheet2", "Run"):
        assert_holds(open_source(path, 250, lead=lead), -x)


def test_npy(wave, tmp_path):
    path, t = tmp_path / "a.npy", np.arange(len(wave)) / 250
    pair = np.c_[wave, -wave]
    for array in (wave, wave.astype(">f4"), pair, pair.T, pair[None], wave[:, None]):
        np.save(path, array)
        assert_holds(open_source(path, 250), wave)
    with pytest.raises(InputError, match="--fs"):
        read(path)
    for array in (np.c_[t, wave], np.rec.fromarrays([t, wave], names="time,ecg")):
        np.save(path, array)
        assert_holds(open_source(path), wave)


@pytest.mark.parametrize(
    ("array", "message"),
    [(np.array([{}, 1]), "pickled"), (np.zeros((9, 50, 12)), "shape"), (np.zeros(0), "no array")],
)
def test_arrays_that_are_no_recording(array, message, tmp_path):
    np.save(tmp_path / "a.npy", array)
    with pytest.raises(InputError, match=message):
        read(tmp_path / "a.npy", 250)


@pytest.mark.parametrize("suffix", ["npz", "mat"])
def test_named_variables(suffix, wave, tmp_path):
    path, t = tmp_path / f"a.{suffix}", np.arange(len(wave)) / 250

    def saved(**variables):
        np.savez(path, **variables) if suffix == "npz" else scipy.io.savemat(path, variables)
        return path

    pair = np.array([-wave, wave])
    for variables in (
        {"ecg": wave, "Fs": 250, "patient": "Jo Doe"},
        {"x": wave, "sampling_rate": [250.0], "rpeaks": np.arange(100, 2000, 200)},
        {"t": t, "signal": wave},
        {"ppg": -wave, "ECG": wave, "acc": np.zeros((3, 9000)), "fs": 250},
        {"data": pair * 1000, "leads": ["V1", "II"], "units": "uV", "fs": 250},
        {"data": pair, "labels": ["RESP", "ECG"], "isi": 4, "isi_units": "ms"},
        {"ecg": wave, "fsECG": 250, "ppg": wave[::2], "fs": 125},
        {"ecg": wave, "sample_rate": 250, "aux": wave[::2], "aux_fs": 125, "resp_fs": 50},
    ):
        assert_holds(open_source(saved(**variables)), wave)
    with pytest.raises(InputError, match="rate is not stated"):
        read(saved(ecg=wave, ppg=wave[::2], ppg_fs=125))
    assert_holds(open_source(path, 250), wave)
    assert_holds(open_source(path, lead="ppg"), wave[::2], 125)
    for rival in (-wave, wave[:1500]):
        with pytest.raises(InputError, match="--lead"):
            ecg_leads(open_source(saved(a=rival, b=wave, fs=250)))
        assert_holds(open_source(path, lead="b"), wave)
    assert_holds(open_source(saved(a=wave[:1500], b=wave, fs=250), lead="a"), wave[:1500])


def test_mat_structures_and_versions(wave, tmp_path, save):
    path = tmp_path / "a.mat"
    scipy.io.savemat(path, {"ECG": {"sex": "Male", "data": wave, "info": {"fs": 250}}})
    assert_holds(open_source(path), wave)
    ppg = {"data": wave[::2], "rate": 125}
    scipy.io.savemat(path, {"ppg": ppg, "ecg": {"data": wave, "rate": 250}})
    assert_holds(open_source(path), wave)
    scipy.io.savemat(path, {"val": np.array([wave, -wave])}, format="4")
    assert_holds(open_source(path, 250), wave)
    with pytest.raises(InputError, match="-v7"):
        read(save(b"MATLAB 7.3 MAT-file" + bytes(600), "b.mat"))


def test_parquet(wave, tmp_path, monkeypatch):
    pytest.importorskip("pyarrow")
    path = tmp_path / "a.parquet"
    times = pd.date_range("2024-03-01", periods=len(wave), freq="4ms", tz="Europe/Paris")
    pd.DataFrame({"patient": "Jo Doe", "ecg_uV": wave * 1000}, index=times).to_parquet(path)
    assert_holds(open_source(path), wave)
    frame = pd.DataFrame({"II": wave})
    frame.attrs["fs"] = 250
    frame.to_parquet(path)
    assert_holds(open_source(path), wave)
    monkeypatch.setitem(sys.modules, "pyarrow.parquet", None)
    with pytest.raises(InputError, match="pip install pyarrow"):
        read(path)


def test_data_in_memory_is_not_copied(wave, tmp_path):
    np.save(tmp_path / "a.npy", np.c_[wave, wave])
    mapped, frame = np.load(tmp_path / "a.npy", mmap_mode="r"), pd.DataFrame({"II": wave})
    single = wave.astype(np.float32)
    for data, memory in (
        (wave, wave),
        (single[None], single),
        (mapped, mapped),
        (mapped.T, mapped),
        (Recording(mapped, 250, ("II", "I")), mapped),
        (frame, frame["II"].to_numpy()),
    ):
        source = source_of(data, 250)
        assert_holds(source, wave)
        assert np.shares_memory(source.read(0, 5, 50), memory)


def test_lists_and_pandas_objects(wave):
    t = np.arange(len(wave)) / 250
    for data in (wave.tolist(), [wave.tolist()] * 2, pd.DataFrame(np.c_[wave, -wave])):
        assert_holds(source_of(data, 250), wave)
    for data in (
        pd.Series(wave, index=t),
        pd.Series(wave, index=pd.to_timedelta(t, "s"), dtype="Float64"),
        pd.DataFrame({"Time": t.astype(str), "note": "", "ECG": wave.astype(object)}),
    ):
        assert_holds(source_of(data), wave)


def test_dropped_and_masked_samples_are_gaps(wave):
    holed = wave.copy()
    holed[500:600] = np.nan
    for data in (pd.Series(holed).dropna(), np.ma.masked_invalid(holed)):
        np.testing.assert_array_equal(source_of(data, 250).read(0), holed)


def test_a_recording_keeps_its_rate_and_chosen_lead(wave, save):
    path = save("t,Resp,a\n" + "".join(f"{i / 250},{x},{-x}\n" for i, x in enumerate(wave)))
    assert_holds(source_of(read(path, lead="Resp")), wave)
    with pytest.raises(InputError, match="250 Hz, but"):
        source_of(read(path), 360)


def test_a_recording_s_lead_and_unit_may_be_single_strings(wave):
    source = source_of(Recording(wave * 1000, 250, "II", meta={"units": "uV"}))
    assert (source.leads, source.units) == (("II",), ("mV",))
    assert_holds(source, wave)
