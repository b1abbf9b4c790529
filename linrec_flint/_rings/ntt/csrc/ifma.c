/* Arithmetic modulo a prime p < 2^50 in eight lanes, by Montgomery's method with R = 2^52.
 *
 * The shared code keeps each value in one of three ranges, and here they are
 *
 *   constant  [0, p), standing for its value over R
 *   narrow    [0, 2p)
 *   wide      [0, 4p), which still fits the multiplier's 52 bits.
 */
#include "ntt.h"

#if HAVE_KERNELS
#include <immintrin.h>

#define KERNEL ntt_ifma
#define LONG_KERNEL longs_ifma
#define NAME "AVX-512 IFMA"
#define TARGET "avx512f,avx512dq,avx512ifma"

enum { LANE_LOG = 3, LANES = 8, LIMB_BITS = 52 };
enum { SETS = 1 }; /* of butterflies that advance together */

typedef word ivec __attribute__((vector_size(64))); /* plain integers */
typedef ivec vec;                                   /* residues mod p */
typedef struct { vec p, twice, inverse; } prime;
typedef struct { vec w, w_over_p; } factor;         /* a constant, ready to multiply by */

/* A product of two spectra comes out divided by this. */
static const word RADIX = (word)1 << 52;

static word encode(word w, word p) { return scalar_mul(w, RADIX, p); }

/* 1/p mod R, by Newton's iteration, which doubles the number of correct bits. */
static word invert(word p)
{
    word x = 1;
    for (int bits = 1; bits < 52; bits *= 2) x *= 2 - p * x;
    return x % RADIX;
}

INLINE vec splat(word w) { return (vec)_mm512_set1_epi64((long long)w); }
INLINE vec load(const word *from) { return (vec)_mm512_loadu_si512(from); }
INLINE void store(word *to, vec x) { _mm512_storeu_si512(to, (__m512i)x); }
INLINE vec least(vec a, vec b) { return (vec)_mm512_min_epu64((__m512i)a, (__m512i)b); }

/* sum + (ab mod R) and sum + floor(ab / R), for a, b < R. */
INLINE vec low(vec sum, vec a, vec b)
{
    return (vec)_mm512_madd52lo_epu64((__m512i)sum, (__m512i)a, (__m512i)b);
}

INLINE vec high(vec sum, vec a, vec b)
{
    return (vec)_mm512_madd52hi_epu64((__m512i)sum, (__m512i)a, (__m512i)b);
}

INLINE prime prime_of(const struct field *f)
{
    return (prime){splat(f->p), splat(2 * f->p), splat(f->inverse)};
}

INLINE factor factor_of(vec w, prime m) { return (factor){w, low(splat(0), w, m.inverse)}; }

/* offset + t, where t = xw/R mod p and |t| < p, for x, w < R with xw < Rp.
 *
 * With q = xw/p mod R, the products xw and qp agree mod R, so t = (xw - qp)/R is the difference
 * of their high halves. Both products lie in [0, Rp), so both halves lie in [0, p).
 * As 4p < R, wide times constant and narrow times narrow both have xw < 4p^2 < Rp.
 */
INLINE vec montgomery(vec offset, vec x, factor f, prime m)
{
    vec q = low(splat(0), x, f.w_over_p);
    return high(offset, x, f.w) - high(splat(0), q, m.p);
}

/* Wide times constant, or spectrum times spectrum, to narrow. */
INLINE vec mul(vec x, factor f, prime m) { return montgomery(m.p, x, f, m); }

/* Constant times constant, to constant. A negative t is huge as an unsigned number. */
INLINE vec mul_constants(vec w, factor f, prime m)
{
    vec t = montgomery(splat(0), w, f, m);
    return least(t, t + m.p);
}

/* Wide to the range of a spectrum, which is narrow. */
INLINE vec reduce(vec x, prime m) { return least(x, x - m.twice); }

/* Narrow plus narrow, to narrow. */
INLINE vec add(vec x, vec y, prime m) { return reduce(x + y, m); }

/* (x, y) <- (x + wy, x - wy), wide to wide: the centre is in [p, 3p) and |t| < p. */
INLINE void split(vec *x, vec *y, factor w, prime m, int first_layer)
{
    (void)first_layer;
    vec centre = reduce(*x, m) + m.p, t = montgomery(splat(0), *y, w, m);
    *x = centre + t;
    *y = centre - t;
}

/* (x, y) <- (x + y, w (x - y)), narrow to narrow: x - y + 2p is wide. */
INLINE void merge(vec *x, vec *y, factor w, prime m, int middle_layer)
{
    (void)middle_layer;
    vec difference = *x - *y + m.twice;
    *x = add(*x, *y, m);
    *y = mul(difference, w, m);
}

/* An integer below 2^DIGIT_BITS to narrow, and narrow to an integer in [0, 2p). */
INLINE vec from_integer(ivec x) { return x; }
INLINE ivec to_integer(vec x, prime m) { return (void)m, x; }

/* Adds ab to lo + 2^LIMB_BITS hi, and under 2^52 to each, for a < 2^52 and b < 2^LIMB_BITS. */
INLINE void mul_add(ivec *lo, ivec *hi, ivec a, ivec b)
{
    *lo = low(*lo, a, b);
    *hi = high(*hi, a, b);
}

/* ab, for a, b < 2^32. */
INLINE ivec mul_short(ivec a, ivec b) { return (ivec)_mm512_mul_epu32((__m512i)a, (__m512i)b); }

/* ab mod 2^64, for any b and for b < 2^32. */
INLINE ivec mul_words(ivec a, ivec b) { return a * b; }
INLINE ivec mul_by_short(ivec a, ivec b) { return a * b; }

/* The lanes of a and b, numbered 0 to 15, that `lanes` names. */
INLINE ivec pick(ivec a, ivec b, ivec lanes)
{
    return (ivec)_mm512_permutex2var_epi64((__m512i)a, (__m512i)lanes, (__m512i)b);
}

/* Sixteen consecutive words to their even and odd places, and back. */
INLINE void unzip(ivec v[2])
{
    ivec even = pick(v[0], v[1], (ivec){0, 2, 4, 6, 8, 10, 12, 14});
    v[1] = pick(v[0], v[1], (ivec){1, 3, 5, 7, 9, 11, 13, 15});
    v[0] = even;
}

INLINE void zip(ivec v[2])
{
    ivec front = pick(v[0], v[1], (ivec){0, 8, 1, 9, 2, 10, 3, 11});
    v[1] = pick(v[0], v[1], (ivec){4, 12, 5, 13, 6, 14, 7, 15});
    v[0] = front;
}

INLINE void transpose(vec v[LANES])
{
    __m512i a[8], b[8];
    UNROLL for (int i = 0; i < 4; i++) {
        a[i] = _mm512_unpacklo_epi64((__m512i)v[2 * i], (__m512i)v[2 * i + 1]);
        a[i + 4] = _mm512_unpackhi_epi64((__m512i)v[2 * i], (__m512i)v[2 * i + 1]);
    }
    UNROLL for (int i = 0; i < 4; i++) {
        b[i] = _mm512_shuffle_i64x2(a[2 * i], a[2 * i + 1], 0x88);
        b[i + 4] = _mm512_shuffle_i64x2(a[2 * i], a[2 * i + 1], 0xdd);
    }
    UNROLL for (int i = 0; i < 4; i++) {
        v[i] = (vec)_mm512_shuffle_i64x2(b[2 * i], b[2 * i + 1], 0x88);
        v[i + 4] = (vec)_mm512_shuffle_i64x2(b[2 * i], b[2 * i + 1], 0xdd);
    }
}

/* Doubles, and ab + c with one rounding. */
typedef double real __attribute__((vector_size(64)));
INLINE real fused(real a, real b, real c) { return _mm512_fmadd_pd(a, b, c); }

/* Narrow to a double of size at most p. */
INLINE real to_real(vec x, prime m)
{
    real shift = (real){0} + 0x1.8p52;
    return (real)(x - m.p + (ivec)shift) - shift;
}

#include "words.h"
#include "convert.h"
#include "pointwise.h"
#include "transform.h"
#include "long_transform.h"
#endif
