/* Arithmetic modulo a prime p < 2^50 in four lanes, on integers held exactly in doubles.
 *
 * The shared code keeps each value in one of three ranges, and here they are
 *
 *   constant  |x| <= 0.6 p
 *   narrow    |x| <= p
 *   wide      |x| <= 3.1 p.
 *
 * Every integer up to 8p is a double, so sums are exact. Rounding is to nearest, as Python
 * itself requires, with relative error at most u = 2^-53.
 */
#include "ntt.h"

#if HAVE_KERNELS
#include <immintrin.h>

#define KERNEL ntt_avx2
#define LONG_KERNEL longs_avx2
#define NAME "AVX2"
#define TARGET "avx2,fma"

enum { LANE_LOG = 2, LANES = 4, LIMB_BITS = 26 };
enum { SETS = 2 }; /* of butterflies that advance together; one alone waits for its own results */

typedef word ivec __attribute__((vector_size(32))); /* plain integers */
typedef __m256d vec;                                /* residues mod p */
typedef struct { vec p, inverse; } prime;
typedef struct { vec w, w_over_p; } factor;         /* a constant, ready to multiply by */

/* A product of two spectra comes out divided by this. */
static const word RADIX = 1;

static word bits_of(double x)
{
    word bits;
    memcpy(&bits, &x, sizeof bits);
    return bits;
}

static word encode(word w, word p) { return bits_of((double)w - (2 * w > p ? (double)p : 0)); }
static word invert(word p) { return bits_of(1 / (double)p); }

INLINE vec splat(word w) { return (vec)_mm256_set1_epi64x((long long)w); }
INLINE vec load(const word *from) { return (vec)_mm256_loadu_si256((const __m256i *)from); }
INLINE void store(word *to, vec x) { _mm256_storeu_si256((__m256i *)to, (__m256i)x); }

INLINE prime prime_of(const struct field *f)
{
    return (prime){_mm256_set1_pd((double)(int64_t)f->p), splat(f->inverse)};
}

INLINE factor factor_of(vec w, prime m) { return (factor){w, w * m.inverse}; }

/* The integer nearest to xy, if that is under 2^51 in size: the fused sum then lies
 * between 2^52 and 2^53, where the doubles are the integers. */
INLINE vec quotient(vec x, vec y)
{
    vec shift = _mm256_set1_pd(0x1.8p52);
    return _mm256_fmadd_pd(x, y, shift) - shift;
}

/* r = xw mod p with |r| <= (1/2 + c/4) p, for |xw| <= c p^2 and c <= 1.95.
 *
 * Let h = fl(xw). Then h fl(1/p) is xw/p up to two roundings, so it is under 2^51 in size and
 * off by at most c p (2u + u^2) < c/4. Hence r = xw - qp is within the bound. The fused xw - h
 * is exact, and an integer of size at most u c p^2 < p/4. So h - qp = r - (xw - h) is an integer
 * under 2p in size and is computed exactly, as is the final sum.
 *
 * Wide times constant (c = 1.86), or spectrum times spectrum, gives narrow.
 */
INLINE vec mul(vec x, factor f, prime m)
{
    vec h = x * f.w;
    return _mm256_fnmadd_pd(quotient(h, m.inverse), m.p, h) + _mm256_fmsub_pd(x, f.w, h);
}

/* The same, with a quotient that need not wait for h: x fl(w fl(1/p)) has two roundings too. */
INLINE vec mul_early(vec x, factor f, prime m)
{
    vec h = x * f.w;
    return _mm256_fnmadd_pd(quotient(x, f.w_over_p), m.p, h) + _mm256_fmsub_pd(x, f.w, h);
}

/* Constant times constant, to constant: c = 0.36 gives 0.59 p. */
INLINE vec mul_constants(vec w, factor f, prime m) { return mul(w, f, m); }

/* Wide to the range of a spectrum, which is constant: at most (1/2 + 3.1 u) p. */
INLINE vec reduce(vec x, prime m) { return _mm256_fnmadd_pd(quotient(x, m.inverse), m.p, x); }

/* Narrow plus narrow, to narrow: the sum moves towards and maybe past zero by p. */
INLINE vec add(vec x, vec y, prime m)
{
    vec sum = x + y;
    return sum - _mm256_or_pd(m.p, _mm256_and_pd(sum, _mm256_set1_pd(-0.0)));
}

/* (x, y) <- (x + wy, x - wy). Up to three layers in a row take wide to wide.
 *
 * If |y| <= b p, then |wy mod p| <= (0.5 + 0.15 b) p. The first layer reduces x, so it ends
 * under 1.47 p. Each later one takes b to 1.15 b + 0.5: under 2.2 p, then under 3.1 p.
 */
INLINE void split(vec *x, vec *y, factor w, prime m, int first_layer)
{
    vec centre = first_layer ? reduce(*x, m) : *x, t = mul_early(*y, w, m);
    *x = centre + t;
    *y = centre - t;
}

/* (x, y) <- (x + y, w (x - y)), narrow to narrow, in fact to at most 0.8 p.
 *
 * So the middle one of three layers leaves its sum as it is, under 1.6 p. The last then has a
 * difference under 3.2 p, and c = 1.92.
 */
INLINE void merge(vec *x, vec *y, factor w, prime m, int middle_layer)
{
    vec difference = *x - *y;
    *x += *y;
    if (!middle_layer) *x = reduce(*x, m);
    *y = mul(difference, w, m);
}

/* An integer below 2^DIGIT_BITS to narrow, and narrow to an integer in [0, 2p].
 * The double 2^52 + x has the integer x in its low bits. */
INLINE vec from_integer(ivec x)
{
    vec shift = _mm256_set1_pd(0x1p52);
    return (vec)(x | (ivec)shift) - shift;
}

INLINE ivec to_integer(vec x, prime m)
{
    vec shift = _mm256_set1_pd(0x1p52);
    return (ivec)(x + (m.p + shift)) ^ (ivec)shift;
}

/* Narrow to a double of size at most p. */
INLINE vec to_real(vec x, prime m) { return (void)m, x; }

/* ab, for a, b < 2^32. */
INLINE ivec mul_short(ivec a, ivec b) { return (ivec)_mm256_mul_epu32((__m256i)a, (__m256i)b); }

/* ab mod 2^64. */
INLINE ivec mul_words(ivec a, ivec b)
{
    return mul_short(a, b) + ((mul_short(a >> 32, b) + mul_short(a, b >> 32)) << 32);
}

/* The same, for b < 2^32. */
INLINE ivec mul_by_short(ivec a, ivec b) { return mul_short(a, b) + (mul_short(a >> 32, b) << 32); }

/* Adds ab to lo + 2^LIMB_BITS hi, and under 2^52 to each, for a < 2^52 and b < 2^LIMB_BITS. */
INLINE void mul_add(ivec *lo, ivec *hi, ivec a, ivec b)
{
    *lo += mul_short(a & (((word)1 << LIMB_BITS) - 1), b);
    *hi += mul_short(a >> LIMB_BITS, b);
}

/* Eight consecutive words to their even and odd places, and back. */
INLINE void unzip(ivec v[2])
{
    vec a = (vec)v[0], b = (vec)v[1];
    v[0] = (ivec)_mm256_permute4x64_pd(_mm256_unpacklo_pd(a, b), 0xd8);
    v[1] = (ivec)_mm256_permute4x64_pd(_mm256_unpackhi_pd(a, b), 0xd8);
}

INLINE void zip(ivec v[2])
{
    vec a = _mm256_permute4x64_pd((vec)v[0], 0xd8), b = _mm256_permute4x64_pd((vec)v[1], 0xd8);
    v[0] = (ivec)_mm256_unpacklo_pd(a, b);
    v[1] = (ivec)_mm256_unpackhi_pd(a, b);
}

INLINE void transpose(vec v[LANES])
{
    vec a = _mm256_unpacklo_pd(v[0], v[1]), b = _mm256_unpackhi_pd(v[0], v[1]);
    vec c = _mm256_unpacklo_pd(v[2], v[3]), d = _mm256_unpackhi_pd(v[2], v[3]);
    v[0] = _mm256_permute2f128_pd(a, c, 0x20);
    v[1] = _mm256_permute2f128_pd(b, d, 0x20);
    v[2] = _mm256_permute2f128_pd(a, c, 0x31);
    v[3] = _mm256_permute2f128_pd(b, d, 0x31);
}

/* Doubles, and ab + c with one rounding. */
typedef double real __attribute__((vector_size(32)));
INLINE real fused(real a, real b, real c) { return _mm256_fmadd_pd(a, b, c); }

#include "words.h"
#include "convert.h"
#include "pointwise.h"
#include "transform.h"
#include "long_transform.h"
#endif
