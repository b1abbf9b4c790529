/* Cyclic convolution modulo any integer m, by transforms modulo several primes.
 *
 *   transforms.py chooses the primes, computes the constants and owns all memory
 *   module.c      the Python module: checks lengths, releases the GIL, calls a kernel
 *   ifma.c        arithmetic modulo one prime with AVX-512 IFMA
 *   avx2.c        the same with AVX2 and FMA, in doubles
 *   words.h       arithmetic modulo any one word
 *   convert.h     from residues mod m to residues mod the primes, and back
 *   pointwise.h   sums and products of vectors mod one word; arrays.c is their Python side
 *   transform.h   the transforms
 *   longs.h       long integers on those transforms, with a guide of its own
 *
 * The headers are compiled once on top of each arithmetic. No kernel allocates, locks or keeps
 * state, so threads and fork need no care.
 */
#ifndef LINREC_NTT_H
#define LINREC_NTT_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

#if defined(__x86_64__) && defined(__GNUC__) && !defined(__FAST_MATH__)
#define HAVE_KERNELS 1
#else
#define HAVE_KERNELS 0
#endif

typedef uint64_t word;

/* Every prime p has 2^49 < p < 2^50 and p = 1 mod 2^MAX_LOG, unless it is the modulus itself.
 * Then it is the only one, any p < 2^50 serves, and the transforms are as long as its roots allow. */
enum {
    MIN_LOG = 6,    /* the last layers work on a square of 8 vectors of 8 lanes */
    LEAF_LOG = 11,  /* a block of 2^LEAF_LOG words and its twiddles stay in the L1 cache */
    MAX_LOG = 36,
    MAX_PRIMES = 43,
    MAX_WORDS = 16,
    DIGIT_BITS = 47, /* 52 less the 5 guard bits that the reduction mod m needs per residue */
    MAX_DIGITS = (64 * MAX_WORDS + DIGIT_BITS - 1) / DIGIT_BITS,
};

/* Roots of unity for one direction. W(j) is the product of of_bit[b] over the set bits b of j. */
struct roots {
    word of_bit[MAX_LOG + 16];          /* of order 2^(b+2); padded for whole-vector loads */
    word table[3][1 << (LEAF_LOG - 2)]; /* table[s][i] = W(i 2^s) */
};

/* All that depends on one prime alone. Roots and powers are in the kernel's own encoding. */
struct field {
    word p;
    word inverse;            /* 1/p, in the sense that the kernel's arithmetic needs */
    word reciprocal;         /* floor(2^74 / p) */
    word powers[MAX_DIGITS]; /* 2^(DIGIT_BITS d) */
    struct roots roots[2];   /* forward, then their inverses */
};

/* A spectrum is `primes` rows of 2^log words. A residue mod m has `words` words. */
struct plan {
    const struct field *fields;
    int primes, log, words, digits; /* m <= 2^(DIGIT_BITS digits) */
};

/* For m < 2^63 and few primes: c = each P/p_i and then -P, mod m, in [-m/2, m/2]. */
enum { FEW_PRIMES = 3 };
struct few_primes {
    word modulus, cofactors[FEW_PRIMES + 1];              /* m; c, in two's complement */
    double inverses[FEW_PRIMES], shares[FEW_PRIMES + 1]; /* 1/p_i; c/m */
};

/* The constants that lead back to residues mod m. P is the product of the primes p_i. */
struct crt {
    const word *scales;    /* 1 / (2^log P/p_i) mod p_i */
    const word *modulus;   /* m, in `digits` pieces of 52 bits */
    const word *fractions; /* (c mod m)/m for c = each P/p_i, then -P; rounded up to
                              52 (digits + 1) bits, in limbs of the kernel's limb_bits */
    const struct few_primes *few; /* a shorter way back, or NULL; the kernel sets it */
};

/* A transform has two phases. Each falls into `parts` shares that write to disjoint memory, so
 * threads may run them together. A phase starts when all of the one before has ended. */
enum phase { FIRST = 1, SECOND = 2 };
struct share {
    int phases; /* one or both */
    size_t part, parts;
};

/* Residues mod a modulus of one word, `stride` words apart. */
struct row {
    word *data;
    ptrdiff_t stride;
};

/* Each writes `count` residues mod m. An input is `out` itself, or does not overlap it. */
struct pointwise {
    void (*add)(word m, int subtracts, struct row out, struct row a, struct row b, size_t count);
    /* The sum over i < terms of a moved by offsets[2i] words times b moved by offsets[2i+1]. */
    void (*multiply)(word m, struct row out, struct row a, struct row b, const ptrdiff_t *offsets,
                     size_t terms, size_t count);
    /* out[i] is the product of the first i elements, up to and including i = count. */
    void (*scan)(word m, word *out, struct row in, size_t count);
    /* The values of a polynomial of `length` >= 1 coefficients. */
    void (*horner)(word m, struct row out, struct row polynomial, size_t length, struct row points,
                   size_t count);
};

struct kernel {
    const char *name;
    int limb_bits;
    /* The order of root is a power of two, and at most 2^MAX_LOG. */
    void (*make_field)(struct field *, word p, word root);
    void (*forward)(const struct plan *, struct share, word *spectrum, const word *in,
                    size_t length);
    /* Coefficients lo..hi-1 of the sum of spectra[2i] spectra[2i+1] over i < pairs. */
    void (*backward)(const struct plan *, struct share, const struct crt *,
                     const word *const *spectra, size_t pairs, word *scratch, word *out, size_t lo,
                     size_t hi);
    /* For one prime: the spectrum of E mod X^(2^log / 2) - 1, where E(X^2) is the even part of
     * a(X) b(-X) weight(X). `out` is none of the others, and log > MIN_LOG. */
    void (*even_part)(const struct plan *, word *out, const word *a, const word *b,
                      const word *weight);
    const struct pointwise *pointwise;
};

/* The kernel of this name, or NULL with a Python error if this processor cannot run it. */
const struct kernel *kernel_named(const char *name);

#if HAVE_KERNELS
extern const struct kernel ntt_ifma, ntt_avx2;

#define FUNCTION static __attribute__((target(TARGET)))
#define INLINE static inline __attribute__((target(TARGET), always_inline))
#ifdef __SANITIZE_ADDRESS__ /* GCC cannot unroll a loop whose condition it has instrumented */
#define UNROLL
#else
#define UNROLL _Pragma("GCC unroll 8")
#endif

/* Asks for the memory 2 KiB past x. The loops read too many streams, in bursts too short, for
 * the hardware's own prefetching. The address may lie past the buffer: a hint never faults. */
static inline __attribute__((always_inline)) void look_ahead(const word *x)
{
    __builtin_prefetch((const void *)((uintptr_t)x + 2048));
}

static inline word scalar_mul(word a, word b, word p)
{
    return (word)((unsigned __int128)a * b % p);
}
#endif

#endif
