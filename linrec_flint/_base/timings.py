"""Every time that a price rests on, in seconds. bench/calibrate.py measures each of them.

They are from one core of an AMD EPYC (Zen 3, 2.45 GHz). Routes are ranked by their ratios, so
change them together. Other files hold only counts of these operations, and cutoffs.
"""

# Python
ARRAY_CALL = 4e-6  # one operation on ring vectors, however short
INTEGER_STEP = 1e-7  # a product, a sum and a remainder of short Python integers, in a loop
OBJECT_CALL = 2e-7  # one operation on python-flint objects
SCALAR_STEP = 1e-6  # a product and a sum of scalars or balls, or moving one into a polynomial
PLANNING = 1.5e-4  # to plan and start the least of jobs

# NumPy and the system
WORD_PASS = 1e-9  # one arithmetic operation on each word of an array
GATHER = 30e-9  # to pick one small matrix out of a batch and put it back
FRESH_BYTE = 0.4e-9  # for the system to hand over new memory

# Long integers, for each word of the longer factor
TOOM_WORD = 5e-9  # times the words of the shorter one to the power 0.45
FFT_WORD = 3e-8  # times their logarithm

# Long integers on our transform
WORD_PRODUCT = 0.95e-9  # of two words, in GMP's schoolbook product
CHAINED_ENTRY = 5e-8  # an entry of one step, in a leaf of a product tree
LONG_BUTTERFLY = 0.25e-9  # with AVX2, for each point, level and prime

# Our vector kernels with AVX2, for each residue of one word
VECTOR_PRODUCT = 0.75e-9  # below 2^50
VECTOR_SUM = 0.42e-9

# Convolutions mod m
BUTTERFLY = 0.23e-9  # of our transform with AVX2, for each point, level and prime
CONVERSION = 0.6e-9  # into or out of it, for each point, word and prime
IFMA_SHARE = 0.55  # of those two times, with AVX-512 IFMA
PACKED_TOOM_BIT = 0.04e-9  # of FLINT's product, for each packed bit, times the words to the 0.4
PACKED_FFT_BIT = 0.14e-9  # the same for a long one, times the logarithm of the words

# Whole algorithms, for each unit that is named
SWEEP_BIT = 1.5e-10  # a bit of a remainder tree, times its large levels squared
SWEEP_NODE = 9e-6  # an index of it
SWEEP_ENTRY = 1e-6  # an entry of an index, where one call takes a whole level
SIEVED_BIT = 5e-10  # a bit of FLINT's factorial or binomial, times the logarithm of the length
QUOTIENT_WORD = 1e-7  # a word of a product modulo a characteristic polynomial
SHORT_POWER_TERM = 3e-9  # a bit of FLINT's power of X mod one word, times the order squared
LONG_POWER_TERM = 1.7e-7  # the same mod two words, times the order to the 1.8
COUNTED_STEP = 5e-8  # a step whose factors p are counted
TRIAL_DIVISION = 6e-8  # a trial divisor of a short number
ELIMINATION_BIT = 1e-9  # a bit of a product, in elimination over polynomials
NEWTON_BIT = 1e-7  # a bit of the power sums that Newton's identities turn into coefficients
GUESS_ENTRY = 3e-7  # an entry of a matrix that guessing builds and reduces


def element_nanoseconds(words: int, is_object: bool) -> tuple[float, float, float, float, float]:
    """For a residue of so many words in a vector: a product, a sum, a term of a matrix product,
    a prefix product, and the way to a Python integer."""
    if is_object and words == 1:
        return 60.0, 55.0, 110.0, 190.0, 260.0
    if is_object:
        product = 300 + 10 * words**1.6
        return product, 320 + 3 * words, 280 + 5 * words**1.6, 350 + product, 500 + 15 * words
    if words == 1:
        return 3.7, 1.8, 1.2, 9.0, 25.0
    if words == 2:
        return 15.0, 4.3, 4.8, 17.0, 280.0
    product = 20 * words + words**2
    return product, 10 + words, 4 * words + 0.7 * words**2, product, 300 + 12 * words
