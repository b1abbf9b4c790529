"""The vector kernels mod one word against Python's integers, on every kernel that runs here."""

import random
from itertools import accumulate

import numpy as np
import pytest
from oracles import value_at
from test_ntt import kernel  # noqa: F401

from linrec_flint._rings.ntt import Pointwise

pytestmark = pytest.mark.usefixtures("kernel")
EDGES = [2**bits + step for bits in (32, 50, 52, 62, 63) for step in (-1, 0, 1)]
each_modulus = pytest.mark.parametrize("m", [1, 2, 3, 998244353, *EDGES, 3**40, 2**64 - 1])
ORACLES = {"+": int.__add__, "-": int.__sub__, "*": int.__mul__}


def sample(m, *shape, seed=0):
    """Residues, half of them where a quotient or a half of the word is extreme."""
    rng = random.Random(seed)
    extreme = [
        x % m for x in (0, 1, m - 1, m - 2, m // 2, m // 2 + 1, 2**32 - 1, (m >> 32 << 32) - 1)
    ]
    values = [rng.choice([rng.randrange(m), rng.choice(extreme)]) for _ in range(np.prod(shape))]
    return np.array(values, np.uint64).reshape(shape)


@each_modulus
def test_elementwise_at_every_stride_and_tail(m):
    kernels, x, y = Pointwise(m), sample(m, 300), sample(m, 300, seed=1)
    for sign, oracle in ORACLES.items():
        for count in (0, 1, 3, 4, 9, 16, 17, 32, 33, 99):
            for step_a, step_b, step_out in (1, 1, 1), (2, 2, 1), (-1, 3, 2), (1, -2, -1):
                a, b = x[::step_a][:count], y[::step_b][:count]
                a, room = np.repeat(a, 2)[1::2] if step_a == 2 else a, np.full(200, 7, np.uint64)
                expected = np.full(200, 7, object)
                expected[::step_out][:count] = [
                    oracle(c, d) % m for c, d in zip(a.tolist(), b.tolist(), strict=True)
                ]
                assert kernels.elementwise(sign, a, b, room[::step_out][:count]) is not None
                assert room.tolist() == expected.tolist()


@pytest.mark.parametrize(
    "shapes",
    [
        ((5, 40), (40,)),
        ((40, 3), (40, 1)),
        ((3, 1), (1, 40)),
        ((1,), (6, 7)),
        ((6, 7), (6, 7)),
        ((9, 1), (9, 1)),
    ],
)
def test_broadcasting(shapes):
    m = 2**61 - 1
    a, b = sample(m, *shapes[0]), sample(m, *shapes[1], seed=1)
    expected = a.astype(object) * b.astype(object) % m
    assert Pointwise(m).elementwise("*", a, b, None).tolist() == expected.tolist()
    out = np.empty(expected.shape[::-1], np.uint64).T
    assert Pointwise(m).elementwise("*", a, b, out).tolist() == expected.tolist()


@each_modulus
def test_sums_of_products(m):
    rng, lengths = random.Random(m), [1, 0, 2, 7, 8, 9, 17]
    terms = [
        (e, rng.randrange(4), rng.randrange(4)) for e, n in enumerate(lengths) for _ in range(n)
    ]
    mixed, worst = sample(m, 4, 1100), np.full((4, 40), m - 1, np.uint64)
    for a, b in (mixed[:, 1::2], mixed[:, ::2]), (mixed[:, :1], mixed[:, :21]), (worst, worst):
        out, expected = np.ones((7, b.shape[1]), np.uint64), np.zeros((7, b.shape[1]), object)
        Pointwise(m).sums_of_products(a, b, np.array(terms, np.uint64), out)
        for e, i, j in terms:
            expected[e] += a[i].astype(object) * b[j].astype(object)
        assert out.tolist() == (expected % m).tolist()


@each_modulus
def test_scan(m):
    rng = random.Random(m)
    units = (x for x in iter(lambda: rng.randrange(m), None) if np.gcd(x, m, dtype=object) == 1)
    vec = np.fromiter(units, np.uint64, 4500)
    for part in vec, vec[:0], vec[:1], vec[:127], vec[:128], vec[:256], vec[:2112], vec[::-3]:
        expected = accumulate(part.tolist(), lambda x, y: x * y % m, initial=1 % m)
        assert Pointwise(m).scan(part).tolist() == list(expected)


@each_modulus
def test_horner(m, monkeypatch):
    monkeypatch.setattr("linrec_flint._rings.ntt.pointwise._MOST_TERMS", 1)
    points = sample(m, 90)
    for rows in sample(m, 2, 1), sample(m, 32, 3).T, np.full((1, 25), m - 1, np.uint64):
        for x in points[:37], points[1::2], points[:0]:
            expected = [[value_at(row, t) % m for t in x.tolist()] for row in rows.tolist()]
            assert Pointwise(m).horner(rows, x).tolist() == expected


def test_arrays_that_do_not_fit_are_refused():
    kernels, vec = Pointwise(101), np.arange(40, dtype=np.uint64)
    frozen, table = np.frombuffer(bytes(320), np.uint64), vec.reshape(4, 10)
    for a, out in [
        (vec[:39], vec[1:]),
        (vec[:1], vec),
        (vec[:39], vec.copy()),
        (vec, frozen),
        (vec.astype(np.int64), None),
        (vec.astype(">u8"), None),
        (vec.view(np.uint8)[1:81].view(np.uint64), None),
        (vec.reshape(2, 4, 5), None),
    ]:
        assert kernels.elementwise("*", a, a, out) is None
    assert vec.tolist() == list(range(40))
    for terms in [[4, 0, 0]], [[0, 4, 0]], [[0, 0, 4]], [[1, 0, 0], [0, 0, 0]], [[0, 0]]:
        with pytest.raises(ValueError, match="shape"):
            kernels.sums_of_products(table, table, np.array(terms, np.uint64), table.copy())
    for call in (
        lambda: kernels.sums_of_products(table, table, np.zeros((1, 3), np.uint64), table),
        lambda: kernels.scan(table),
        lambda: kernels.horner(table[:, :0], vec),
        lambda: kernels.horner(table, vec.astype(float)),
        lambda: Pointwise(2**64),
    ):
        with pytest.raises(ValueError, match=r"shape|modulus"):
            call()
