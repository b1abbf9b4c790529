/* From residues mod m to residues mod the primes, and back. Included after words.h. */

enum { PIECE_LIMBS = 52 / LIMB_BITS, MAX_LIMBS = PIECE_LIMBS * (MAX_DIGITS + 1) };

/* Calls f(..., words, digits), with constants for moduli of one or two words, so that there
 * the loops unroll and the numbers stay in registers. */
#define WITH_SHAPE(plan, f, ...)                                        \
    do {                                                                \
        int words = (plan)->words, digits = (plan)->digits;             \
        if (words == 1 && digits == 1) f(__VA_ARGS__, 1, 1);            \
        else if (words == 1 && digits == 2) f(__VA_ARGS__, 1, 2);       \
        else if (words == 2 && digits == 2) f(__VA_ARGS__, 2, 2);       \
        else if (words == 2 && digits == 3) f(__VA_ARGS__, 2, 3);       \
        else f(__VA_ARGS__, words, digits);                             \
    } while (0)

INLINE size_t smaller(size_t a, size_t b) { return a < b ? a : b; }
INLINE size_t larger(size_t a, size_t b) { return a > b ? a : b; }

/* Between LANES consecutive residues and vectors v[w] of their w-th words. */
INLINE void load_words(ivec *v, const word *in, int words)
{
    if (words <= 2) {
        UNROLL for (int w = 0; w < words; w++) v[w] = (ivec)load(in + w * LANES);
        if (words == 2) unzip(v);
    } else {
        for (int w = 0; w < words; w++)
            UNROLL for (int lane = 0; lane < LANES; lane++) v[w][lane] = in[lane * words + w];
    }
}

INLINE void store_words(word *out, ivec *v, int words)
{
    if (words <= 2) {
        if (words == 2) zip(v);
        UNROLL for (int w = 0; w < words; w++) store(out + w * LANES, (vec)v[w]);
    } else {
        for (int w = 0; w < words; w++)
            UNROLL for (int lane = 0; lane < LANES; lane++) out[lane * words + w] = v[w][lane];
    }
}

/* Bits from..from+width-1 of a number given as `count` parts of part_bits bits each. */
INLINE ivec bit_field(const ivec *parts, int count, int part_bits, int from, int width)
{
    int first = from / part_bits, last = (from + width - 1) / part_bits;
    ivec x = {0};
    if (first < count) x = parts[first] >> from % part_bits;
    UNROLL for (int i = first + 1; i <= last; i++)
        if (i < count) x |= parts[i] << (i * part_bits - from);
    return x & (~(word)0 >> (64 - width));
}

/* Brings limbs below 2^LIMB_BITS, dropping the carry out of the last. */
INLINE void carry(ivec *limbs, int count)
{
    ivec sum = {0};
    UNROLL for (int i = 0; i < count; i++) {
        sum = limbs[i] + (sum >> LIMB_BITS);
        limbs[i] = sum & (((word)1 << LIMB_BITS) - 1);
    }
}

INLINE void to_primes_shaped(const struct plan *plan, word *rows, const word *in, size_t count,
                             int words, int digits)
{
    const struct field *fields = plan->fields;
    const int primes = plan->primes, log = plan->log;
    for (size_t at = 0; at < count; at += LANES) {
        ivec v[MAX_WORDS];
        vec digit[MAX_DIGITS];
        look_ahead(in + at * words);
        load_words(v, in + at * words, words);
        UNROLL for (int d = 0; d < digits; d++)
            digit[d] = from_integer(bit_field(v, words, 64, d * DIGIT_BITS, DIGIT_BITS));
        for (int i = 0; i < primes; i++) {
            prime m = prime_of(&fields[i]);
            vec sum = digit[0];
            UNROLL for (int d = 1; d < digits; d++)
                sum = add(sum, mul(digit[d], factor_of(splat(fields[i].powers[d]), m), m), m);
            look_ahead(rows + ((size_t)i << log) + at);
            store(rows + ((size_t)i << log) + at, sum);
        }
    }
}

FUNCTION void to_primes_whole(const struct plan *plan, word *rows, const word *in, size_t count)
{
    WITH_SHAPE(plan, to_primes_shaped, plan, rows, in, count);
}

/* Fills places lo..hi-1 (multiples of LANES) of each row with narrow residues of the input,
 * which is zero from `length` on. */
FUNCTION void to_primes(const struct plan *plan, word *rows, const word *in, size_t length,
                        size_t lo, size_t hi)
{
    size_t words = plan->words, at = larger(lo, smaller(hi, length - length % LANES));
    if (lo < at) to_primes_whole(plan, rows + lo, in + lo * words, at - lo);
    if (at < smaller(hi, length)) {
        word padded[LANES * MAX_WORDS];
        memset(padded, 0, LANES * words * sizeof(word));
        memcpy(padded, in + at * words, (length - at) * words * sizeof(word));
        to_primes_whole(plan, rows + at, padded, LANES);
        at += LANES;
    }
    for (int i = 0; at < hi && i < plan->primes; i++)
        memset(rows + ((size_t)i << plan->log) + at, 0, (hi - at) * sizeof(word));
}

/* x mod m, from the narrow residues of 2^log x, for an integer 0 <= x < (1 - 2^-16) P.
 * transforms.py takes enough primes for that, and so the convolution is exact.
 *
 * 1. Scaling gives y_i = x / (P/p_i) mod p_i, with 0 <= y_i < 2^51. By the Chinese remainder
 *    theorem x = sum y_i P/p_i - kP for an integer k, and sum y_i/p_i = k + x/P.
 *
 * 2. floor(y_i / 2^20) floor(2^74 / p_i) / 2^54 falls short of y_i/p_i by less than
 *    2^-29 + 2^-23 < 2^-22. There are under 2^6 primes, so these terms and 2^-16 add up to
 *    a number in [k + x/P, k + x/P + 2^-16], whose floor is k. Also k <= 2 MAX_PRIMES.
 *
 * 3. Let r = x mod m. Modulo 1, r/m = sum y_i (P/p_i)/m + k (-P)/m. With those fractions
 *    rounded up to 52 (digits + 1) bits, the sum is too large by under 44 * 2^51 last places.
 *    Adding 2^52 and dropping the last 52 bits leaves it too large, by under 2^57 last places.
 *    So this fraction f has 0 < f - r/m < 2^(5 - 52 digits) <= 2^(-47 digits) <= 1/m. Hence
 *    r < fm < r + 1, and r = floor(fm), for odd and even m alike.
 *
 * A limb collects under 2^7 terms below 2^52, and a carry, so none overflows.
 */
INLINE void from_primes_shaped(const struct plan *plan, const struct crt *crt, const word *rows,
                               word *out, size_t count, int words, int digits)
{
    const struct field *fields = plan->fields;
    const word *scales = crt->scales, *modulus = crt->modulus, *fractions = crt->fractions;
    const int primes = plan->primes, log = plan->log;
    const int kept = PIECE_LIMBS * digits, limbs = kept + PIECE_LIMBS;
    for (size_t at = 0; at < count; at += LANES) {
        ivec sum[MAX_LIMBS + 1], product[2 * MAX_LIMBS], v[MAX_WORDS];
        ivec k = (ivec)splat((word)1 << (54 - 16));
        UNROLL for (int l = 0; l <= limbs; l++) sum[l] = (ivec)splat(l == PIECE_LIMBS);
        const word *fraction = fractions;
        for (int i = 0; i < primes; i++, fraction += limbs) {
            prime m = prime_of(&fields[i]);
            vec residue = load(rows + ((size_t)i << log) + at);
            ivec y = to_integer(mul(residue, factor_of(splat(scales[i]), m), m), m);
            k += mul_short(y >> 20, (ivec)splat(fields[i].reciprocal));
            UNROLL for (int l = 0; l < limbs; l++)
                mul_add(&sum[l], &sum[l + 1], y, (ivec)splat(fraction[l]));
        }
        UNROLL for (int l = 0; l < limbs; l++)
            mul_add(&sum[l], &sum[l + 1], k >> 54, (ivec)splat(fraction[l]));
        carry(sum, limbs);

        const ivec *f = sum + PIECE_LIMBS;
        UNROLL for (int l = 0; l < kept; l++) product[l] = product[kept + l] = (ivec){0};
        UNROLL for (int d = 0; d < digits; d++) {
            ivec *shifted = product + PIECE_LIMBS * d;
            UNROLL for (int l = 0; l < kept; l++)
                mul_add(&shifted[l], &shifted[l + 1], (ivec)splat(modulus[d]), f[l]);
        }
        carry(product, 2 * kept);
        UNROLL for (int w = 0; w < words; w++)
            v[w] = bit_field(product + kept, kept, LIMB_BITS, 64 * w, 64);
        look_ahead(out + at * words);
        store_words(out + at * words, v, words);
    }
}

/* The same in a third of the operations, for m < 2^63 and at most FEW_PRIMES primes.
 *
 * 1. With |y_i| <= p_i, again x = sum y_i P/p_i - kP, and sum y_i/p_i = k + x/P. In doubles that
 *    sum is off by under 2^-48, so k is the integer nearest to it plus 2^-17 - 1/2, and |k| <= 4.
 *
 * 2. Let c_i = P/p_i and c = -P mod m, of size at most m/2. Then x = sum y_i c_i + kc mod m. The
 *    quotient of that sum by m is under 2^51. Each c_i/m, as a double, is off by under 2^-55 + 2^-63,
 *    which moves the quotient by about 1/32, and the three fused sums round by at most 1/16, 1/8
 *    and 1/8. So the nearest integer leaves a remainder under m, which its low word determines.
 *
 * If the only prime is m itself, then c = 0, and no bound on x is needed.
 */
INLINE void from_few_primes(const struct plan *plan, const struct crt *crt, const word *rows,
                            word *out, size_t count, int primes)
{
    const ivec modulus = (ivec)splat(crt->few->modulus);
    const struct few_primes few = *crt->few;
    prime m[FEW_PRIMES];
    factor scale[FEW_PRIMES];
    UNROLL for (int i = 0; i < primes; i++) {
        m[i] = prime_of(&plan->fields[i]);
        scale[i] = factor_of(splat(crt->scales[i]), m[i]);
    }
    const int log = plan->log;
    for (size_t at = 0; at < count; at += LANES) {
        real y[FEW_PRIMES], turns = real_of(0x1p-17 - 0.5), one = real_of(1);
        UNROLL for (int i = 0; i < primes; i++) {
            y[i] = to_real(mul(load(rows + ((size_t)i << log) + at), scale[i], m[i]), m[i]);
            turns = fused(y[i], real_of(few.inverses[i]), turns);
        }
        real quotient = nearest(turns, one) * real_of(few.shares[primes]);
        ivec sum = mul_words(nearest_word(turns, one), (ivec)splat(few.cofactors[primes]));
        UNROLL for (int i = 0; i < primes; i++) {
            quotient = fused(y[i], real_of(few.shares[i]), quotient);
            sum += mul_words(nearest_word(y[i], one), (ivec)splat(few.cofactors[i]));
        }
        look_ahead(out + at);
        sum -= mul_words(nearest_word(quotient, one), modulus);
        store(out + at, (vec)nonnegative(sum, modulus));
    }
}

/* Fills in `few` and returns it, or returns NULL if `from_few_primes` does not apply. */
static const struct few_primes *make_few_primes(struct few_primes *few, const struct plan *plan,
                                                const word *pieces)
{
    word m = plan->digits == 1 ? pieces[0] : pieces[0] | pieces[1] << 52;
    if (plan->words > 1 || plan->primes > FEW_PRIMES || !m || m >> 63) return NULL;
    *few = (struct few_primes){.modulus = m};
    for (int i = 0; i <= plan->primes; i++) {
        word c = i < plan->primes ? 1 % m : m - 1;
        for (int j = 0; j < plan->primes; j++)
            if (j != i) c = scalar_mul(c, plan->fields[j].p, m);
        int64_t centred = (int64_t)(c - (2 * c > m ? m : 0));
        few->cofactors[i] = (word)centred;
        few->shares[i] = (double)(int64_t)(centred * ((__int128)1 << 63) / (int64_t)m) * 0x1p-63;
        if (i < plan->primes) few->inverses[i] = 1 / (double)plan->fields[i].p;
    }
    return few;
}

FUNCTION void from_primes_whole(const struct plan *plan, const struct crt *crt, const word *rows,
                                word *out, size_t count)
{
    if (!crt->few) WITH_SHAPE(plan, from_primes_shaped, plan, crt, rows, out, count);
    else if (plan->primes == 1) from_few_primes(plan, crt, rows, out, count, 1);
    else if (plan->primes == 2) from_few_primes(plan, crt, rows, out, count, 2);
    else from_few_primes(plan, crt, rows, out, count, 3);
}

/* Writes the residues mod m for places lo..hi-1 of the rows. The scales are encoded. */
FUNCTION void from_primes(const struct plan *plan, const struct crt *crt, const word *rows,
                          word *out, size_t lo, size_t hi)
{
    size_t words = plan->words;
    while (lo < hi) {
        size_t skip = lo % LANES, count = (hi - lo) / LANES * LANES;
        if (skip || !count) {
            word whole[LANES * MAX_WORDS];
            count = smaller(hi - lo, LANES - skip);
            from_primes_whole(plan, crt, rows + lo - skip, whole, LANES);
            memcpy(out, whole + skip * words, count * words * sizeof(word));
        } else {
            from_primes_whole(plan, crt, rows + lo, out, count);
        }
        lo += count;
        out += count * words;
    }
}
