import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from ecgcore import InputError, papers
from ecgcore.reference import pan_tompkins, terma


def as_lists(extrema):
    return tuple(side.tolist() for side in extrema)


def test_a_block_is_centred_on_its_event_and_a_narrow_one_is_dropped():
    y = np.zeros(1000)
    y[300:310] = 1
    y[700] = 2
    assert_array_equal(papers.terma_blocks(y, 100, beta=0), [[297, 313]])


@pytest.mark.simd
@pytest.mark.parametrize("local_offset", [False, True])
@pytest.mark.parametrize(
    ("size", "fs"), [(1, 100), (33, 100), (1101, 100), (3000, 57.5), (9000, 360)]
)
def test_blocks_agree_with_their_twin(size, fs, local_offset):
    y = np.random.default_rng(size).exponential(size=size) ** 3 * np.linspace(1, 9, size)
    expected = terma.terma_blocks(y, fs, local_offset=local_offset)
    found = papers.terma_blocks(y, fs, local_offset=local_offset)
    assert_array_equal(found, np.reshape(expected, (-1, 2)))


def test_lmmd_keeps_the_large_swings():
    x = [0, 1, 0, 9, 8, 8.5, -7, 1, 0, 0.5, 0]
    assert as_lists(papers.lmmd(x, threshold=0)) == ([1, 3, 5, 7, 9], [2, 4, 6, 8])
    assert as_lists(papers.lmmd(x, threshold=0.5)) == ([1, 3, 7], [2, 6])
    assert as_lists(papers.lmmd(x)) == ([3], [2, 6])
    assert as_lists(papers.lmmd([])) == as_lists(papers.lmmd([2, 2, 2])) == ([], [])


@settings(max_examples=300)
@given(st.lists(st.integers(-5, 5), max_size=30), st.integers(0, 8))
def test_lmmd_cancels_as_least_first_order_does_even_with_ties(x, threshold):
    expected = pan_tompkins.lmmd(x, threshold=threshold)
    assert as_lists(papers.lmmd(x, threshold=threshold)) == expected


@pytest.mark.simd
@pytest.mark.parametrize("size", [2, 3, 10, 400])
def test_the_threshold_agrees_with_its_twin(size):
    x = np.random.default_rng(size).standard_t(2, size)
    assert papers.kmeans_threshold(x) == pytest.approx(pan_tompkins.kmeans_threshold(x.tolist()))
    assert as_lists(papers.lmmd(x)) == pan_tompkins.lmmd(x)


@settings(max_examples=100)
@given(st.lists(st.integers(-50, 50), min_size=1, max_size=12))
def test_no_cut_has_less_squared_error_than_the_threshold(values):
    x = np.array(values, float)

    def error(threshold):
        return sum(
            len(side) * side.var() for side in (x[x <= threshold], x[x > threshold]) if len(side)
        )

    assert error(papers.kmeans_threshold(x)) == pytest.approx(min(map(error, x)))


def test_the_threshold_lies_midway_between_the_clusters():
    assert papers.kmeans_threshold([11, 1, 2, 10, 3, 14]) == 6.5
    assert papers.kmeans_threshold([4, 4]) == 4


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: papers.terma_blocks([1, np.nan], 100), "gaps"),
        (lambda: papers.terma_blocks([1, 2], 100, event_s=97), "seconds"),
        (lambda: papers.terma_blocks([1, 2], 0), "fs"),
        (lambda: papers.lmmd([1, np.inf]), "infinity"),
        (lambda: papers.lmmd([1, 2], threshold=np.nan), "threshold"),
        (lambda: papers.kmeans_threshold([]), "at least one"),
        (lambda: papers.terma([1, 2], 360, front_end="db4"), "wavelet_qrs"),
        (lambda: papers.terma_frft([1, 2], 360, order=1), "order"),
        (lambda: papers.pan_tompkins_lmmd(np.zeros((9, 2)), 360), "one lead"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()
