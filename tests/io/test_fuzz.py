"""A damaged file gives a recording or a one-line InputError, never anything else."""

import os
import random

import edfio
import numpy as np
import pytest

from ecgcore import InputError
from ecgcore.io import ecg_leads, find_recordings, open_source

ROUNDS = int(os.environ.get("ECGCORE_FUZZ_ROUNDS", "60"))
PIECES = [
    b"\n",
    b"\r",
    b",",
    b";",
    b"\t",
    b" ",
    b'"',
    b"#",
    b"-",
    b":",
    b"\0",
    b"\xff",
    b"0",
    b"/",
    b"~",
]
PIECES += [b"1e308", b"99999999999999999999", b"nan", b"x4", b"fs=0", b"\n\n\n", b"time"]

LINES = [(i, np.sin(i / 5)) for i in range(60)]
SIGNAL = edfio.EdfSignal(np.sin(np.arange(300.0)), 100, label="ECG")
SEEDS = {
    "a.csv": "time,II (uV),V1\n" + "".join(f"{i / 250},{x:.3f},{-x:.1f}\n" for i, x in LINES),
    "b.csv": "Name,X\nSample Rate,512 hertz\n\nUnit,µV\n"
    + "".join(f"{x * 99:.0f},0{i}\n" for i, x in LINES),
    "c.txt": "n when ecg\n"
    + "".join(f"{i % 16} 2024-03-01T09:00:00.{i * 8:03} {x:.2f}\n" for i, x in LINES),
    "d.txt": "fs: 250\nII " + " ".join(f"{x:.2f}" for _, x in LINES * 2),
    "e.txt": '# {"a": {"column": ["nSeq", "A1"], "sensor": ["ECG"], "sampling rate": 100}}\n'
    + "".join(f"{i % 16}\t{x:.2f}\n" for i, x in LINES),
    "f.hea": "f 2 360 100\nr.dat 212 200(3)/mV 11 0 0 0 0 MLII\nr.dat 212 200 11 0 0 0 0 V5\n",
    "g.hea": "g/3 1 360 250\nr 100\n~ 50\nr 100\n",
    "h.edf": edfio.Edf([SIGNAL], annotations=[]).to_bytes().replace(b"EDF+C", b"EDF+D"),
}


def damaged(content, rng):
    content = bytearray(content)
    for _ in range(rng.randint(1, 4)):
        at = int(rng.random() ** 2 * len(content))
        piece = rng.choice(PIECES)
        removed = rng.choice([0, 1, len(piece), len(piece), rng.randrange(len(content) + 1)])
        content[at : at + removed] = piece
    return bytes(content)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", SEEDS)
def test_damage(name, save):
    save("r 1 360 100\nr.dat 16 200 11 0 0 0 0 MLII\n", "r.hea")
    save(bytes(range(200)) * 2, "r.dat")
    rng, messages = random.Random(name), []
    whole = save(SEEDS[name], name).read_bytes()
    for content in [whole, *(damaged(whole, rng) for _ in range(ROUNDS))]:
        path = save(content, name)
        find_recordings(path.parent)
        try:
            with open_source(path) as source:
                assert source.fs > 0
                assert len(source.read(ecg_leads(source)[0], 0, 9999)) == min(
                    source.n_samples, 9999
                )
        except InputError as error:
            assert content is not whole
            messages.append(str(error))
    assert 0 < len(messages) < ROUNDS
    assert not any("\n" in message for message in messages)
