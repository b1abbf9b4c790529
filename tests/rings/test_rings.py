import math
import random

import numpy as np
import pytest
from flint import fmpq_poly
from oracles import MODULI, multiply, value_at

import linrec_flint as lf
from linrec_flint._rings import backends, libflint, portable
from linrec_flint._rings.backends import residue_ring
from linrec_flint._rings.native import NativeResidues
from linrec_flint._rings.portable import ObjectRing

each_modulus = pytest.mark.parametrize("m", MODULI, ids=lambda m: f"{m:x}"[:20])


def sample(m, count, seed=0):
    rng = random.Random(seed)
    return [rng.choice([0, m - 1, rng.randrange(m), rng.randrange(m)]) for _ in range(count)]


@each_modulus
def test_elementwise(backend, m):
    ring, x, y = residue_ring(m), sample(m, 30), sample(m, 30, 1)
    a, b = ring.encode(x), ring.encode(y)
    for operation, oracle in [
        (ring.add, int.__add__),
        (ring.sub, int.__sub__),
        (ring.mul, int.__mul__),
    ]:
        expected = [oracle(c, d) % m for c, d in zip(x, y, strict=True)]
        assert ring.decode(operation(a, b)).tolist() == expected
        out = ring.zeros(30)
        operation(a[::2], b[::2], out[1::2])
        assert ring.decode(out[1::2]).tolist() == expected[::2]
        table = ring.decode(operation(a[:3, None], b[None, :4])).tolist()
        assert table == [[oracle(c, d) % m for d in y[:4]] for c in x[:3]]
        assert len(operation(a[:0], b[:0])) == 0
    assert ring.decode(ring.scale(a, -7)).tolist() == [-7 * c % m for c in x]
    assert ring.decode(ring.scan(a[3:])).tolist() == [math.prod(x[3:i]) % m for i in range(3, 31)]


@each_modulus
def test_encoding(backend, m):
    ring = residue_ring(m)
    for values, dtype in [
        ([-(2**63), -1, 0, 5, 2**63 - 1], np.int64),
        ([0, 2**64 - 1], np.uint64),
        ([-128, 3], np.int8),
        ([-(10**400), 10**400], object),
    ]:
        assert ring.decode(ring.encode(np.array(values, dtype))).tolist() == [x % m for x in values]
    for start in (-2, m - 4, m - 2, 2**63 - 2):
        got = ring.decode(ring.progression(start, start + 4)).tolist()
        assert got == [x % m for x in range(start, start + 4)]


def test_long_portable_products_run_detached(monkeypatch):
    monkeypatch.setattr(portable, "_MAX_UNINTERRUPTIBLE_BITS", 0)
    m = MODULI[-1]
    ring, x = residue_ring(m), sample(m, 9)
    square = [sum(x[j] * x[i - j] for j in range(9) if 0 <= i - j < 9) % m for i in range(17)]
    assert ring.decode(ring.convolve(ring.encode(x), ring.encode(x))).tolist() == square


@each_modulus
def test_shift_with_leading_zeros(backend, m):
    ring, x = residue_ring(m), sample(m, 20)
    shifted = [sum(x[j] * math.comb(j, i) * 12 ** (j - i) for j in range(i, 20)) for i in range(50)]
    got = ring.shift(ring.encode(x + [0] * 30), 12)
    assert ring.decode(got).tolist() == [c % m for c in shifted]


@each_modulus
def test_polynomials_and_matrices(backend, m):
    ring, x, y = residue_ring(m), sample(m, 70), sample(m, 45, 1)
    a, b = ring.encode(x), ring.encode(y)
    full = [sum(x[i - j] * y[j] for j in range(45) if 0 <= i - j < 70) % m for i in range(120)]
    for lo, hi in [(0, 114), (44, 70), (0, 1), (100, 120), (116, 120)]:
        assert ring.decode(ring.convolve(a, b, lo, hi)).tolist() == full[lo:hi]
    assert ring.decode(ring.evaluate(a, b)).tolist() == [value_at(x, t) % m for t in y]
    shifted = [
        sum(x[j] * math.comb(j, i) * 3 ** (j - i) for j in range(i, 70)) % m for i in range(70)
    ]
    assert ring.decode(ring.shift(a, 3)).tolist() == shifted
    left, right = a.reshape(14, 5), b.reshape(9, 5).T
    expected = multiply(ring.decode(left).tolist(), ring.decode(right).tolist(), m)
    assert ring.decode(ring.matmul(left, right)).tolist() == expected


@each_modulus
def test_products_long_enough_for_flints_transforms(backend, m):
    """Which transform that is depends on the platform. The square has the largest sums."""
    ring, length = residue_ring(m), 400 if m >> 128 else 4000
    for x, y in (sample(m, length), sample(m, length + 99, 1)), ([m - 1] * length,) * 2:
        product = ring.decode(ring.convolve(ring.encode(x), ring.encode(y))).tolist()
        for n in (0, length // 3, length - 1, length + 50, len(product) - 1):
            terms = (c * y[n - i] for i, c in enumerate(x) if 0 <= n - i < len(y))
            assert product[n] == sum(terms) % m
        assert sum(product) % m == sum(x) * sum(y) % m


@pytest.mark.parametrize("m", [101 * 103, 101 * (2**89 - 1)])
def test_inverses(backend, m):
    ring = residue_ring(m)
    assert ring.decode(ring.invert(ring.progression(1, 101))).tolist() == [
        pow(i, -1, m) for i in range(1, 101)
    ]
    with pytest.raises(ZeroDivisionError):
        ring.invert(ring.progression(1, 102))


def test_ring_of_polynomials():
    ring, t = ObjectRing(fmpq_poly), fmpq_poly([0, 1])
    a = ring.encode([t, 1])
    assert list(ring.convolve(a, a)) == [t * t, 2 * t, 1]


def test_untested_flint_is_not_bound(monkeypatch):
    monkeypatch.setattr(libflint, "VERSIONS", ("0.0.1",))
    with pytest.raises(OSError, match="is not one of"):
        libflint.Library()


def test_self_check_notices_a_wrong_routine():
    library = libflint.Library()
    assert backends._self_check(NativeResidues, library) is None
    library.vec_sub = library.vec_add
    assert "failed its self-check" in backends._self_check(NativeResidues, library)


def test_forced_backend_never_falls_back(monkeypatch):
    monkeypatch.setattr(backends, "obstacle", lambda name: "no such CPU")
    with lf.options(backend="ntt"), pytest.raises(lf.LimitError, match="no such CPU"):
        residue_ring(7)
