import numpy as np
import pytest

from dwellarrow.estimates.sign_flips import sign_flip_test


def p_value(sums, rng):
    return sign_flip_test(
        [sums @ sums.T, sums[:, :1] @ sums[:, :1].T], sums, rng, flips=199
    ).p_value


def test_p_values_are_uniform_for_any_symmetric_noise():
    rng = np.random.default_rng(0)
    values = np.array([p_value(rng.standard_cauchy((20, 50)), rng) for _ in range(2000)])
    for level in 0.05, 0.5:
        assert np.mean(values <= level) == pytest.approx(level, abs=3 * np.sqrt(level / 2000))


def test_the_p_value_is_that_of_ranking_every_flip():
    """Whole numbers, so that there are ties; and more features than blocks, or fewer."""
    for seed, features in enumerate([1, 5, 40]):
        sums = np.random.default_rng(seed).integers(-1, 3, (12, features)).astype(float)
        signs = 2 * np.random.default_rng(0).integers(0, 2, (200, 12), dtype=np.int8) - 1
        signs[0] = 1
        totals = signs @ sums
        statistics = (totals**2).sum(axis=1), totals[:, 0] ** 2, abs(totals).max(axis=1)
        ranks = np.array([(it >= it[:, None]).sum(axis=1) for it in statistics])
        best = ranks.min(axis=0) + np.log(ranks).mean(axis=0) / np.log(201)
        assert p_value(sums, np.random.default_rng(0)) == np.mean(best <= best[0])


def test_few_blocks_cannot_give_a_small_p_value():
    sums = np.ones((4, 1))
    p = sign_flip_test([sums @ sums.T], sums, np.random.default_rng(1)).p_value
    assert p == pytest.approx(2 / 2**4, abs=0.02)


def test_nothing_to_flip_is_no_evidence():
    assert p_value(np.zeros((30, 2)), np.random.default_rng(2)) == 1
