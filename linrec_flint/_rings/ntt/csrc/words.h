/* Arithmetic modulo any m < 2^64, in vector lanes. Included after an arithmetic.
 *
 * Quotients by m are estimated in doubles, whatever the arithmetic of the transforms. That needs
 * no inverse of m, so even moduli are no special case.
 */

/* How products are reduced: m < 2^50, m < 2^63, or the rest. */
enum reduction { IN_DOUBLES, IN_TWO_STEPS, LANE_BY_LANE };

enum {
    GROUP = 4,      /* vectors that advance together, to hide the latency of a reduction */
    LAZY_TERMS = 8, /* products that are added up before one reduction */
};

typedef int64_t signed_ivec __attribute__((vector_size(sizeof(ivec))));

struct divisor {
    ivec m;
    real value, inverse; /* fl(m), fl(1 / fl(m)) */
    word reciprocal;     /* floor((2^128 - 1) / m) - 2^64, for LANE_BY_LANE */
};

/* Calls f(..., reduction), with a constant for the reduction that suits m. */
#define WITH_REDUCTION(m, f, ...)                             \
    do {                                                      \
        if ((m) >> 50 == 0) f(__VA_ARGS__, IN_DOUBLES);       \
        else if ((m) >> 63 == 0) f(__VA_ARGS__, IN_TWO_STEPS); \
        else f(__VA_ARGS__, LANE_BY_LANE);                    \
    } while (0)

INLINE real real_of(double x) { return (real){0} + x; }

INLINE struct divisor divisor_of(word m)
{
    word reciprocal = m >> 63 ? (word)(~(unsigned __int128)0 / m) : 0;
    return (struct divisor){(ivec)splat(m), real_of((double)m), real_of(1 / (double)m), reciprocal};
}

/* x times unit, exactly, for x < 2^52 and a power of two `unit`. */
INLINE real scaled_real(ivec x, double unit)
{
    real shift = real_of(0x1p52 * unit);
    return (real)(x | (ivec)shift) - shift;
}

/* The integer nearest to xy, if that is under 2^51 in size, as a double and as a word. */
INLINE real nearest(real x, real y) { return fused(x, y, real_of(0x1.8p52)) - real_of(0x1.8p52); }

INLINE ivec nearest_word(real x, real y)
{
    return (ivec)fused(x, y, real_of(0x1.8p52)) - (ivec)real_of(0x1.8p52);
}

/* From (-m, m), in two's complement, to [0, m), for m < 2^63. */
INLINE ivec nonnegative(ivec x, ivec m) { return x + (m & (ivec)((signed_ivec)x < 0)); }

/* a - b mod m, for a < m and b <= m. */
INLINE ivec difference(ivec a, ivec b, ivec m) { return a - b + (m & (ivec)(a < b)); }

/* IN_DOUBLES: r = ab mod m with |r| <= (1/2 + c/4) m, for |ab| <= c m^2 and c <= 1.9.
 * The proof is that of `mul` in avx2.c, which needs only m < 2^50. */
INLINE real real_product(real a, real b, const struct divisor *d)
{
    real h = a * b;
    return fused(-nearest(h, d->inverse), d->value, h) + fused(a, b, -h);
}

/* IN_DOUBLES: an integer of size at most 8m, which is a double, to [0, m). */
INLINE ivec real_residue(real x, const struct divisor *d)
{
    real rest = fused(-nearest(x, d->inverse), d->value, x);
    return nonnegative((ivec)(rest + real_of(0x1.8p52)) - (ivec)real_of(0x1.8p52), d->m);
}

/* LANE_BY_LANE: Moller and Granlund's division of two words by one, for m >= 2^63. */
INLINE word word_product(word a, word b, word m, word reciprocal)
{
    unsigned __int128 x = (unsigned __int128)a * b, q = (x >> 64) * reciprocal + x;
    word r = (word)x - ((word)(q >> 64) + 1) * m;
    r += m & -(word)(r > (word)q);
    return r >= m ? r - m : r;
}

/* A sum of up to LAZY_TERMS products ab of residues.
 *
 * IN_DOUBLES    `low` is the sum mod m, of terms under 3m/4 in size.
 * IN_TWO_STEPS  With b = 2^32 b1 + b0, the sum is 2^32 H + L, for H = sum a b1 and L = sum a b0.
 *               `high` and `low` are near H and L; `high_word` and `low_word` are them mod 2^64.
 * LANE_BY_LANE  `low_word` is the residue.
 */
struct sum {
    real high, low;
    ivec high_word, low_word;
};

INLINE void add_product(struct sum *s, ivec a, ivec b, int is_first, const struct divisor *d,
                        enum reduction reduction)
{
    if (reduction == IN_DOUBLES) {
        real term = real_product(scaled_real(a, 1), scaled_real(b, 1), d);
        s->low = is_first ? term : s->low + term;
    } else if (reduction == IN_TWO_STEPS) {
        ivec b1 = b >> 32, b0 = b & 0xffffffff;
        real rough = scaled_real(a >> 12, 0x1p12);
        real high = scaled_real(b1, 1), low = scaled_real(b0, 1);
        ivec high_word = mul_by_short(a, b1), low_word = mul_by_short(a, b0);
        s->high = is_first ? rough * high : fused(rough, high, s->high);
        s->low = is_first ? rough * low : fused(rough, low, s->low);
        s->high_word = is_first ? high_word : s->high_word + high_word;
        s->low_word = is_first ? low_word : s->low_word + low_word;
    } else {
        ivec term = a;
        UNROLL for (int lane = 0; lane < LANES; lane++)
            term[lane] = word_product(a[lane], b[lane], d->m[0], d->reciprocal);
        s->low_word = is_first ? term : difference(s->low_word, d->m - term, d->m);
    }
}

/* The residues of `count` sums.
 *
 * IN_TWO_STEPS first takes H to t = H mod m, and then 2^32 t + L to the result. Each quotient is
 * under 2^36, so a dozen roundings move it by under 2^-13. Dropping the last 12 bits of t and of
 * each a moves it by under (1 + LAZY_TERMS) 2^44 / m < 1/7. So each remainder is under 2m/3 in
 * size, and its value mod 2^64 determines it. Adding m makes t positive and leaves it below 2^64.
 */
INLINE void reduce_sums(ivec *v, struct sum *s, int count, const struct divisor *d,
                        enum reduction reduction)
{
    if (reduction != IN_TWO_STEPS) {
        UNROLL for (int i = 0; i < count; i++)
            v[i] = reduction == IN_DOUBLES ? real_residue(s[i].low, d) : s[i].low_word;
        return;
    }
    ivec q[GROUP], t[GROUP];
    UNROLL for (int i = 0; i < count; i++) q[i] = nearest_word(s[i].high, d->inverse);
    UNROLL for (int i = 0; i < count; i++) t[i] = s[i].high_word + d->m - mul_words(q[i], d->m);
    UNROLL for (int i = 0; i < count; i++)
        q[i] = nearest_word(scaled_real(t[i] >> 12, 0x1p44) + s[i].low, d->inverse);
    UNROLL for (int i = 0; i < count; i++)
        v[i] = nonnegative((t[i] << 32) + s[i].low_word - mul_words(q[i], d->m), d->m);
}
