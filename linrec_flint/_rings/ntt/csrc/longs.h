/* Sums of products of long integers, for a whole batch in one call.
 *
 *   long_kernels.py    computes the constants and owns all memory
 *   long_module.h      the Python side: checks every span, releases the GIL
 *   longs.c            the loops over a batch, and the choice between GMP and a transform
 *   long_transform.h   from an integer to its spectrum and back, once for each arithmetic
 *
 * An integer is a run of words in two's complement, lowest first. The empty run is 0.
 */
#ifndef LINREC_LONGS_H
#define LINREC_LONGS_H

#include "ntt.h"

enum {
    LEAST_LONG_PRIMES = 3,
    LONG_PRIMES = 5, /* the product of the first k primes must exceed 0.9 * 2^(50 k), up to here */
    MAX_TERMS = 64,  /* products in one sum */
};

/* X(primes, bytes) for each way to cut an integer into coefficients of so many bytes. Three, four
 * and five primes fill the gaps between the powers of two. The shorter cuts serve past 2^20. */
#define FOR_EACH_CUT(X) X(3, 8) X(4, 11) X(5, 14) X(3, 7) X(4, 10) X(5, 13)

struct integer {
    const word *words;
    size_t length;
};

/* A spectrum is `primes` rows of 2^log words. With no primes, GMP multiplies instead. */
struct shape {
    int primes, bytes, log;
};

/* For one number of primes, whose product is P. Limbs have the kernel's limb_bits. */
struct long_crt {
    word inverses[LONG_PRIMES];                   /* 1 / (P/p_i) mod p_i */
    word limbs[LONG_PRIMES + 1][2 * LONG_PRIMES]; /* each P/p_i, then -P mod 2^(52 primes) */
};

struct long_kernel {
    void (*forward)(const struct field *, struct shape, struct share, word *spectrum,
                    struct integer);
    /* To `rows`, the residues of the sum of spectra[2i] spectra[2i+1] over i < pairs. */
    void (*backward)(const struct field *, struct shape, struct share, const word *const *spectra,
                     size_t pairs, word *rows);
    /* From those rows, `count` words of that sum, from word `lo` on. */
    void (*join)(const struct field *, struct shape, const struct long_crt *, const word *rows,
                 word *out, size_t lo, size_t count);
};
extern const struct long_kernel longs_ifma, longs_avx2;

/* The mpn routines of the GMP that FLINT has loaded. Only these may allocate. */
struct gmp {
    word (*mul)(word *, const word *, long, const word *, long);
    word (*add_n)(word *, const word *, const word *, long);
    word (*sub_n)(word *, const word *, const word *, long);
    word (*addmul_1)(word *, const word *, long, word);
    word (*submul_1)(word *, const word *, long, word);
    void (*tdiv_qr)(word *, word *, long, const word *, long, const word *, long);
};

struct long_tables {
    struct gmp gmp;
    struct long_crt crt[LONG_PRIMES - LEAST_LONG_PRIMES + 1];
    struct field fields[LONG_PRIMES];
};

/* Each node of a batch has `slots` integers, and each of those is a span of `words`.
 * The span of a result gives its room, and the routine that writes it sets its length. */
struct span {
    size_t start, length;
};
struct batch {
    word *words;
    struct span *spans;
    size_t nodes, slots;
};

/* Result `out` of a node has the term (operand a) (operand b). Terms are sorted by `out`. */
struct term {
    size_t out, a, b;
};

struct long_products {
    const struct long_kernel *kernel;
    const struct long_tables *tables;
    struct batch left, right, out; /* a node's operands are its left slots, then its right ones */
    const struct term *terms;
    size_t term_count;
    /* NULL, or for each node the words of its results that are wanted. Unless they start at
     * word 0, they may be off by 1, as a number mod 2^(64 length). */
    const struct span *windows;
    double butterfly; /* its cost for one prime, in GMP's products of two words */
};

/* One transform of a node, or a share of it. They run in this order. */
enum stage { CUT_OPERAND, SUM_SPECTRA, JOIN_RESULT };

size_t long_scratch(const struct long_products *, size_t node);
struct shape long_shape(const struct long_products *, size_t node);
size_t long_room(const struct long_products *, size_t node, size_t out);
void long_multiply(const struct long_products *, size_t node, word *scratch);
void long_stage(const struct long_products *, size_t node, struct shape, enum stage, size_t index,
                size_t lane, struct share, word *scratch);
void long_remainders(const struct gmp *, struct batch x, struct batch moduli, struct batch out,
                     size_t node, word *scratch);

/* A matrix of polynomials, and the products of its values at consecutive points. In a term,
 * `a` is a polynomial, and `b` and `out` are slots of the product so far and of the next. */
struct chain {
    const struct gmp *gmp;
    const word *coefficients; /* [polynomial][length][width], the leading one first */
    size_t polynomials, length, width; /* every value of a polynomial fits `width` words */
    const struct term *terms;
    size_t term_count;
    const word *identity; /* 0 or 1 for each slot */
};

size_t chain_scratch(const struct chain *, size_t slots, size_t room);
int chain_product(const struct chain *, int64_t lo, int64_t hi, struct batch out, size_t node,
                  word *scratch);

static inline word sign_word(const word *words, size_t length)
{
    return length ? (word)((int64_t)words[length - 1] >> 63) : 0;
}

/* The unsigned coefficients that cover the words, and one more, of -1 or 0, for the sign. */
static inline size_t coefficient_count(size_t length, size_t bytes)
{
    return length ? (8 * length + bytes - 1) / bytes + 1 : 0;
}

/* The lowest coefficient of a product that bears on word `lo`: see long_transform.h. */
static inline size_t first_coefficient(size_t lo, size_t bytes)
{
    return 8 * lo / bytes < 2 ? 0 : 8 * lo / bytes - 2;
}

#endif
