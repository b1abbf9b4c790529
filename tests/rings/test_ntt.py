"""The C transforms against FLINT's integer polynomials, on every kernel that this machine runs."""

import os
import random
import subprocess
import sys
import weakref
from concurrent.futures import ThreadPoolExecutor
from math import isqrt

import numpy as np
import pytest
from flint import fmpz, fmpz_poly
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from linrec_flint._base.threads import SERIAL, thread_pool
from linrec_flint._rings.ntt import transforms as ntt

P61 = 2**61 - 1
# One modulus for each specialised shape of the conversions, and one for the general loops.
SHAPES = [998244353, P61, 2**89 - 1, 2**127 - 1, 2**130 + 2]
needs_extension = pytest.mark.skipif(bool(ntt.unavailable()), reason=str(ntt.unavailable()))


@pytest.fixture(params=["AVX-512 IFMA", "AVX2"])
def kernel(request, monkeypatch):
    if request.param not in ntt._KERNELS:
        pytest.skip(ntt.unavailable() or f"{request.param} is not available")
    monkeypatch.setattr(ntt, "_KERNELS", {request.param: ntt._KERNELS[request.param]})


def pack(values, modulus):
    width = 8 * -(-modulus.bit_length() // 64)
    raw = b"".join(value.to_bytes(width, "little") for value in values)
    return np.frombuffer(raw, np.uint64 if width == 8 else f"V{width}").copy()


def unpack(vec):
    raw, width = vec.tobytes(), vec.itemsize
    return [int.from_bytes(raw[at : at + width], "little") for at in range(0, len(raw), width)]


def oracle(pairs, modulus, size):
    total = sum((fmpz_poly(a) * fmpz_poly(b) for a, b in pairs), fmpz_poly())
    return [int(total[i] + total[i + size]) % modulus for i in range(size)]


def check(pairs, modulus, size, lo=0, hi=None, pool=SERIAL):
    hi = size if hi is None else hi
    transforms = ntt.Transforms(modulus, size, max(1, sum(min(map(len, pair)) for pair in pairs)))
    spectra = [
        tuple(transforms.forward(pack(vec, modulus), None, pool) for vec in pair) for pair in pairs
    ]
    got, expected = (
        unpack(transforms.backward(spectra, lo, hi, None, pool)),
        oracle(pairs, modulus, size)[lo:hi],
    )
    assert len(got) == len(expected)
    wrong = [lo + i for i in range(hi - lo) if got[i] != expected[i]]
    assert not wrong[:5], (modulus, size, lo, hi)


def residues(rng, modulus, length):
    return [rng.randrange(modulus) for _ in range(length)]


def test_the_primes_are_what_the_proofs_assume():
    assert len(set(ntt._PRIMES)) == len(ntt._PRIMES)
    for p in ntt._PRIMES:
        assert fmpz(p).is_prime()
        assert 2**49 < p < 2**50
        assert p % 2**36 == 1


@pytest.mark.parametrize(
    ("bits", "terms", "primes"),
    [(0, 2**30, 1), (20, 2**9, 1), (20, 2**11, 2), (40, 2**19, 2), (40, 2**20, 3), (64, 2**21, 3),
     (64, 2**22, 4), (127, 2**20, 6), (1024, 2**36, 42), (1024, 2**99, 43)],
)  # fmt: skip
def test_prime_count(bits, terms, primes):
    assert ntt.prime_count(2**bits, terms) == primes


def test_prime_count_refuses_what_the_primes_cannot_hold():
    with pytest.raises(ValueError, match="too many primes"):
        ntt.prime_count(2**1100, 1)


@pytest.mark.parametrize("log", range(6, 17))
def test_every_size_wraps_around(kernel, log):
    rng, size = random.Random(log), 2**log
    check([(residues(rng, P61, size), residues(rng, P61, size // 2))], P61, size)


@pytest.mark.parametrize("log", [6, 12, 16])
@pytest.mark.parametrize("threads", [2, 3, 29])
def test_a_crew_shares_one_transform(kernel, log, threads):
    rng, size = random.Random(log), 2**log
    pair = residues(rng, P61, size), residues(rng, P61, size // 2 - 1)
    with thread_pool(threads, False) as pool:
        check([pair], P61, size, 3, size - 5, pool)


@pytest.mark.parametrize("log", [18, 20, 22])
def test_long_transforms_against_shifts(kernel, log):
    size, modulus = 2**log, 2**30 + 3
    rng = np.random.default_rng(log)
    dense, sparse = rng.integers(modulus, size=size, dtype=np.uint64), np.zeros(size, np.uint64)
    shifts = rng.choice(size, 3, replace=False)
    sparse[shifts] = rng.integers(modulus, size=3, dtype=np.uint64)
    transforms = ntt.Transforms(modulus, size, 3)
    got = transforms.backward([(transforms.forward(dense), transforms.forward(sparse))], 0, size)
    assert np.array_equal(got, sum(np.roll(dense, s) * sparse[s] for s in shifts) % modulus)


def test_moduli_beside_every_word_and_digit_boundary(kernel):
    rng = random.Random(1)
    edges = {1, 2, 32, 50, 52, 63, *range(47, 1024, 47), *range(64, 1025, 64)}
    for modulus in (2**bits + step for bits in sorted(edges) for step in (-1, 0, 1)):
        if modulus < 2**1024:
            check([(residues(rng, modulus, 64), residues(rng, modulus, 61))], modulus, 64)
            # The least and the greatest remainders leave the final rounding no room.
            check([([0, 1 % modulus, modulus - 1] * 21, [1 % modulus])], modulus, 64)


@pytest.mark.parametrize("size", [64, 4096])
def test_largest_coefficients_where_the_prime_count_changes(kernel, size):
    for primes, capacity in enumerate(ntt._CAPACITIES[:41], 1):
        last = isqrt((capacity - 1) // size) + 1
        for modulus, expected in (last, primes), (last + 1, primes + 1):
            assert ntt.prime_count(modulus, size) == expected
            transforms = ntt.Transforms(modulus, size, size)
            spectrum = transforms.forward(pack([modulus - 1], modulus).repeat(size))
            got = transforms.backward([(spectrum, spectrum)], 0, size)
            assert set(unpack(got)) == {size % modulus}, modulus


# From the least prime with a direct transform to the greatest, and around the digit of 47 bits.
DIRECT = [7681, 65537, 998244353, 2**47 - 2**12 * 25 + 1, 2**50 - 2**38 + 1]


@pytest.mark.parametrize("modulus", DIRECT)
@pytest.mark.parametrize("size", [256, 512, 1024, 4096, 8192])
def test_a_prime_with_roots_of_unity_is_its_own_only_prime(kernel, modulus, size):
    assert ntt.Transforms(modulus, size, size).is_direct == (size >= 512 and modulus % size == 1)
    rng = random.Random(size)
    pair = residues(rng, modulus, size), residues(rng, modulus, size // 2)
    check([pair, ([modulus - 1] * size, [modulus - 1] * size)], modulus, size)


def test_a_composite_is_never_direct(kernel):
    modulus = 12289 * 40961
    assert not ntt.Transforms(modulus, 1024, 1).is_direct
    with pytest.raises(ValueError, match="modulus itself"):
        ntt.Transforms(modulus, 1024, 1).even_part(None, None, None)


@pytest.mark.parametrize(("modulus", "size"), [(7681, 512), *((p, 4096) for p in DIRECT[1:]),
                                               (65537, 8192)])  # fmt: skip
def test_even_part(kernel, modulus, size):
    rng, transforms = random.Random(size), ntt.Transforms(modulus, size, size)
    a, b, weight = (residues(rng, modulus, size) for _ in range(3))
    mirrored = [(-1) ** i * c for i, c in enumerate(b)]
    product = oracle([(oracle([(a, mirrored)], modulus, size), weight)], modulus, size)
    *spectra, one = (transforms.forward(pack(vec, modulus)) for vec in (a, b, weight, [1]))
    got = transforms.backward([(transforms.even_part(*spectra), one)], 0, size)
    assert unpack(got) == product[::2] + [0] * (size // 2)


@pytest.mark.parametrize("modulus", [P61, 7681])
def test_shorter_transforms_share_memory(kernel, modulus):
    largest = ntt.Transforms(modulus, 512, 512)
    largest.reserve(2)
    first = largest.forward(pack([1], modulus))
    largest.release(first)
    for size in (64, 256):
        shorter = largest.shorter(size, 2)
        spectrum = shorter.forward(pack([3, 1], modulus))
        assert unpack(shorter.backward([(spectrum, spectrum)], 0, 4)) == [9, 6, 1, 0]
        assert size > 64 or np.shares_memory(spectrum, first)
        shorter.release(spectrum)


def test_all_the_primes_at_once(kernel):
    modulus = 2**1024 - 1
    transforms = ntt.Transforms(modulus, 64, 2**99)
    spectrum = transforms.forward(pack([modulus - 1] * 64, modulus))
    assert unpack(transforms.backward([(spectrum, spectrum)] * 100, 0, 64)) == [6400] * 64


@pytest.mark.parametrize("modulus", SHAPES)
@pytest.mark.parametrize("length", [0, 1, 7, 513, 2047, 2048, 2049, 4095])
def test_padding_overwrites_an_earlier_spectrum(kernel, modulus, length):
    values = residues(random.Random(length), modulus, length)
    transforms = ntt.Transforms(modulus, 4096, 1)
    earlier = transforms.forward(pack([modulus - 1], modulus).repeat(4096))
    assert transforms.forward(pack(values, modulus), earlier) is earlier
    got = transforms.backward([(earlier, transforms.forward(pack([1], modulus)))], 0, 4096)
    assert unpack(got) == values + [0] * (4096 - length)


@pytest.mark.parametrize("modulus", SHAPES)
def test_a_window_writes_nothing_else(kernel, modulus):
    rng, size = random.Random(2), 4096
    pair = residues(rng, modulus, size), residues(rng, modulus, 9)
    expected = pack(oracle([pair], modulus, size), modulus)
    transforms = ntt.Transforms(modulus, size, 9)
    spectra = [transforms.forward(pack(vec, modulus)) for vec in pair]
    copies = [spectrum.copy() for spectrum in spectra]
    for lo, hi in (0, 0), (1, 2), (3, 8), (8, 13), (255, 1025), (2047, size), (size, size):
        for given_pair in spectra, copies:
            out = np.zeros_like(expected)
            transforms.backward([given_pair], lo, hi, out[lo:hi])
            assert out[lo:hi].tobytes() == expected[lo:hi].tobytes()
            assert not any(out[:lo].tobytes() + out[hi:].tobytes())
    assert all(map(np.array_equal, spectra, copies))


@settings(max_examples=60, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck))
@given(
    bits=st.integers(1, 130) | st.integers(1, 1024),
    log=st.integers(6, 9),
    count=st.integers(0, 5),
    seed=st.integers(0, 2**32),
)
def test_sums_of_products(kernel, bits, log, count, seed):
    rng, size = random.Random(seed), 2**log
    modulus = rng.randrange(2 ** (bits - 1), 2**bits)
    vectors = [residues(rng, modulus, rng.randint(0, size)) for _ in range(2 * count)]
    lo, hi = sorted(rng.randint(0, size) for _ in range(2))
    check(list(zip(vectors[::2], vectors[1::2], strict=True)), modulus, size, lo, hi)


def test_threads_share_one_instance(kernel):
    size = 2**14
    transforms = ntt.Transforms(P61, size, 1)
    values = np.random.default_rng(3).integers(P61, size=size, dtype=np.uint64)
    shared = transforms.forward(values)

    def rotates(shift):
        monomial = transforms.forward(pack([0] * shift + [1], P61))
        got = transforms.backward([(shared, monomial)], 0, size)
        return np.array_equal(got, np.roll(values, shift))

    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(rotates, range(100)))


@needs_extension
def test_scratch_is_reused_and_dies_with_its_owner():
    transforms = ntt.Transforms(P61, 64, 1)
    spectrum = transforms.forward(pack([1], P61))
    assert spectrum.nbytes == 8 * 64 * ntt.prime_count(P61, 1)
    for _ in range(3):
        transforms.backward([(spectrum, spectrum)], 0, 1)
    (scratch,) = map(weakref.ref, transforms._idle)
    del transforms
    assert scratch() is None


@needs_extension
@pytest.mark.parametrize(
    ("modulus", "size", "terms", "culprit"),
    [(0, 64, 1, "modulus"), (-5, 64, 1, "modulus"), (2**1024, 64, 1, "modulus"), (7, 32, 1, "size"),
     (7, 96, 1, "size"), (7, 2**37, 1, "size"), (7, 64, 0, "terms")],
    ids=lambda value: str(value)[:12],
)  # fmt: skip
def test_bad_parameters(modulus, size, terms, culprit):
    with pytest.raises(ValueError, match=culprit):
        ntt.Transforms(modulus, size, terms)


@needs_extension
def test_bad_arrays():
    transforms = ntt.Transforms(P61, 64, 64)
    vec = np.ones(64, np.uint64)
    spectrum = transforms.forward(vec)
    pairs = [(spectrum, spectrum)]
    frozen = np.frombuffer(bytes(spectrum.nbytes), np.uint64)
    for error, message, method, args in [
        (TypeError, "uint64", transforms.forward, [vec.astype(np.int32)]),
        (TypeError, "one-dimensional", transforms.forward, [vec.reshape(8, 8)]),
        (ValueError, "contiguous", transforms.forward, [vec[::2]]),
        (ValueError, "aligned", transforms.forward, [vec.view(np.uint8)[1:9].view(np.uint64)]),
        (ValueError, "longer", transforms.forward, [np.ones(65, np.uint64)]),
        (ValueError, "belong", transforms.forward, [vec, spectrum[:-1]]),
        (ValueError, "writable", transforms.forward, [vec, frozen]),
        (ValueError, "belong", transforms.backward, [[(spectrum, vec)], 0, 1]),
        (ValueError, "pairs", transforms.backward, [[(spectrum,)], 0, 1]),
        (ValueError, "lo", transforms.backward, [pairs, -1, 1]),
        (ValueError, "hi", transforms.backward, [pairs, 0, 65]),
        (ValueError, "elements", transforms.backward, [pairs, 0, 3, vec]),
        (ValueError, "contiguous", transforms.backward, [pairs, 0, 32, vec[::2]]),
    ]:
        with pytest.raises(error, match=message):
            method(*args)


def report(prelude="", cap=""):
    """What a fresh interpreter says of the extension."""
    code = f"""{prelude}
from linrec_flint._rings.ntt import transforms as ntt
from linrec_flint._base.threads import SERIAL, thread_pool
print(ntt.instruction_set(), ntt.unavailable(), ntt.prime_count(2**61, 9), sep="|")"""
    env = {**os.environ, "LINREC_FLINT_ISA": cap}
    return subprocess.check_output([sys.executable, "-c", code], env=env, text=True).split("|")


@needs_extension
def test_the_environment_caps_the_instruction_set():
    assert report(cap="avx2")[:2] == ["AVX2", "None"]
    name, reason, _ = report(cap="none")
    assert name == "None"
    assert "LINREC_FLINT_ISA" in reason


def test_the_module_imports_without_the_extension():
    name, reason, primes = report("import sys; sys.modules['linrec_flint._rings.ntt._ntt'] = None")
    assert (name, int(primes)) == ("None", 3)
    assert "not built" in reason


def test_transforms_need_a_kernel(monkeypatch):
    monkeypatch.setattr(ntt, "_KERNELS", {})
    with pytest.raises(RuntimeError) as error:
        ntt.Transforms(7, 64, 1)
    assert str(error.value) == ntt.unavailable()
