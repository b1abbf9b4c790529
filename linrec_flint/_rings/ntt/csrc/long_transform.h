/* From a long integer to its spectrum, and back. Included after transform.h.
 *
 * With b = 8 bytes, an integer is the value at 2^b of a polynomial whose coefficients are below
 * 2^b in size. If a sum has t products, each with a factor of at most n coefficients, then each
 * coefficient c of its cyclic convolution has |c| <= t n 2^(2b). longs.c takes only shapes in which
 *
 *     t n 2^(2b) <= 2^(50 primes - 2) < 0.28 P,
 *
 * so the residues mod the primes determine c with its sign, and the result is exact.
 *
 * A window from word lo on leaves out the coefficients below j = first_coefficient(lo), or takes
 * them with others wrapped onto them. That changes the sum by less than
 * 2 * 2^(50 primes - 2) * 2 * 2^(b (j - 1)) <= 2^(b (j + 2)) <= 2^(64 lo), as 50 primes <= 3b
 * for every cut. So the window is off by at most 1.
 */
#include "longs.h"

#ifdef __SANITIZE_ADDRESS__
#define UNROLL_LIMBS
#else
#define UNROLL_LIMBS _Pragma("GCC unroll 16")
#endif

enum { JOINED = 64 }; /* coefficients at a time; no transform is shorter */

INLINE word word_at(const unsigned char *bytes)
{
    word w;
    memcpy(&w, bytes, sizeof w);
    return w;
}

/* Narrow residues of `count` coefficients. Reads up to 8 bytes past the last. */
INLINE void cut_shaped(const struct field *fields, word *rows, int log, const unsigned char *in,
                       size_t count, int primes, int bytes)
{
    const int digits = (8 * bytes + DIGIT_BITS - 1) / DIGIT_BITS;
    for (size_t at = 0; at < count; at += LANES, in += LANES * bytes) {
        ivec v[2];
        vec digit[3];
        __builtin_prefetch((const void *)((uintptr_t)in + 2048));
        UNROLL for (int w = 0; w < (bytes + 7) / 8; w++) {
            ivec lanes = {0};
            UNROLL for (int lane = 0; lane < LANES; lane++)
                lanes[lane] = word_at(in + lane * bytes + 8 * w);
            v[w] = lanes;
        }
        UNROLL for (int d = 0; d < digits; d++) {
            int width = d + 1 < digits ? DIGIT_BITS : 8 * bytes - d * DIGIT_BITS;
            digit[d] = from_integer(bit_field(v, (bytes + 7) / 8, 64, d * DIGIT_BITS, width));
        }
        UNROLL for (int i = 0; i < primes; i++) {
            prime m = prime_of(&fields[i]);
            vec sum = digit[0];
            UNROLL for (int d = 1; d < digits; d++)
                sum = add(sum, mul(digit[d], factor_of(splat(fields[i].powers[d]), m), m), m);
            store(rows + ((size_t)i << log) + at, sum);
        }
    }
}

FUNCTION void cut_whole(const struct field *fields, struct shape shape, word *rows,
                        const unsigned char *in, size_t count)
{
#define CASE(primes, size) \
    if (shape.bytes == size) cut_shaped(fields, rows, shape.log, in, count, primes, size);
    FOR_EACH_CUT(CASE)
#undef CASE
}

/* The LANES coefficients from `at` on, where the words of x end and its sign takes over. */
FUNCTION void cut_end(const struct field *fields, struct shape shape, word *rows, struct integer x,
                      size_t at)
{
    size_t bytes = shape.bytes, top = coefficient_count(x.length, bytes) - 1;
    word sign = sign_word(x.words, x.length), is_top[LANES] = {0};
    unsigned char padded[16 * LANES + 8] = {0};
    if (at < top) {
        size_t covered = smaller(top - at, LANES) * bytes;
        memset(padded, (int)(sign & 255), covered);
        memcpy(padded, (const unsigned char *)x.words + at * bytes,
               smaller(covered, 8 * x.length - at * bytes));
    }
    cut_whole(fields, shape, rows + at, padded, LANES);
    if (!sign || top - at >= LANES) return;
    is_top[top - at] = 1;
    for (int i = 0; i < shape.primes; i++) {
        prime m = prime_of(&fields[i]);
        word *to = rows + ((size_t)i << shape.log) + at;
        factor minus_one = factor_of(splat(encode(fields[i].p - 1, fields[i].p)), m);
        store(to, add(load(to), mul(from_integer((ivec)load(is_top)), minus_one, m), m));
    }
}

/* Fills places lo..hi-1 (multiples of LANES) of each row. */
FUNCTION void cut(const struct field *fields, struct shape shape, word *rows, struct integer x,
                  size_t lo, size_t hi)
{
    size_t bytes = shape.bytes, end = smaller(hi, coefficient_count(x.length, bytes));
    size_t inner = x.length ? 8 * (x.length - 1) / bytes / LANES * LANES : 0;
    size_t at = larger(lo, smaller(hi, inner));
    if (lo < at)
        cut_whole(fields, shape, rows + lo, (const unsigned char *)x.words + lo * bytes, at - lo);
    for (; at < end; at += LANES) cut_end(fields, shape, rows, x, at);
    for (int i = 0; at < hi && i < shape.primes; i++)
        memset(rows + ((size_t)i << shape.log) + at, 0, (hi - at) * sizeof(word));
}

FUNCTION void long_forward(const struct field *fields, struct shape shape, struct share share,
                           word *spectrum, struct integer x)
{
    int depth = shape.log > LEAF_LOG ? DEPTH : 0, log = shape.log - depth;
    size_t size = (size_t)1 << shape.log, stride = (size_t)1 << log;
    size_t width = depth ? smaller(STRIP / 2, stride) : size;
    int padded = depth && coefficient_count(x.length, shape.bytes) <= size / 2;
    for (size_t column = 0; column < stride; column += width) {
        if (!owns(share, FIRST, column, stride)) continue;
        for (size_t at = column; at < size >> padded; at += stride)
            cut(fields, shape, spectrum, x, at, at + width);
        for (int i = 0; depth && i < shape.primes; i++) {
            word *row = spectrum + i * size + column;
            if (padded) outer_pass(&fields[i], row, stride, width, 0, 1, FORWARD);
            else outer_pass(&fields[i], row, stride, width, 0, 0, FORWARD);
        }
    }
    for (int i = 0; i < shape.primes; i++)
        for (size_t j = 0; j < (size_t)1 << depth; j++)
            if (owns(share, SECOND, (i << depth) + j, shape.primes << depth))
                forward_block(&fields[i], spectrum + i * size + j * stride, log, j);
}

FUNCTION void long_backward(const struct field *fields, struct shape shape, struct share share,
                            const word *const *spectra, size_t pairs, word *rows)
{
    int depth = shape.log > LEAF_LOG ? DEPTH : 0, log = shape.log - depth;
    size_t size = (size_t)1 << shape.log, stride = (size_t)1 << log;
    size_t width = smaller(STRIP, stride);
    for (int i = 0; i < shape.primes; i++) {
        struct products sum = {spectra, pairs, i * size};
        for (size_t j = 0; j < (size_t)1 << depth; j++)
            if (owns(share, FIRST, (i << depth) + j, shape.primes << depth))
                backward_block(&fields[i], rows + i * size + j * stride, log, j, &sum);
        for (size_t column = 0; depth && column < stride; column += width)
            if (owns(share, SECOND, i * stride + column, shape.primes * stride))
                outer_pass(&fields[i], rows + i * size + column, stride, width, 0, 0, BACKWARD);
    }
}

/* JOINED coefficients c = low + 2^b middle + 2^(2b) top. The first two are unsigned numbers of
 * b bits, in up to two words, and the last is signed. */
struct thirds {
    word low[2][JOINED], middle[2][JOINED], top[JOINED];
};

/* As in convert.h, c = sum y_i P/p_i - kP, where sum y_i/p_i = k + c/P is known to within 2^-19.
 * Since |c/P| < 0.28, k is the nearest integer. Since |c| < 2^(52 primes - 1), c may be computed
 * mod 2^(52 primes). A limb collects at most 12 terms below 2^52, and a carry.
 */
INLINE void to_thirds(const struct field *fields, const struct long_crt *crt, const word *scales,
                      const word *rows, int log, struct thirds *out, int primes, int bytes)
{
    const int limbs = PIECE_LIMBS * primes, b = 8 * bytes, top_bits = 52 * primes - 2 * b;
    for (size_t at = 0; at < JOINED; at += LANES) {
        ivec sum[PIECE_LIMBS * LONG_PRIMES + 1], k = (ivec)splat((word)1 << 53), carried = {0};
        UNROLL_LIMBS for (int l = 0; l <= limbs; l++) sum[l] = (ivec){0};
        UNROLL for (int i = 0; i < primes; i++) {
            prime m = prime_of(&fields[i]);
            const word *from = rows + ((size_t)i << log) + at;
            ivec y = to_integer(mul(load(from), factor_of(splat(scales[i]), m), m), m);
            look_ahead(from);
            k += mul_short(y >> 20, (ivec)splat(fields[i].reciprocal));
            UNROLL_LIMBS for (int l = 0; l < limbs - PIECE_LIMBS; l++)
                mul_add(&sum[l], &sum[l + 1], y, (ivec)splat(crt->limbs[i][l]));
        }
        UNROLL_LIMBS for (int l = 0; l < limbs; l++) {
            ivec limb = (ivec)splat(crt->limbs[primes][l]);
            if (LIMB_BITS <= 32) sum[l] += mul_short(k >> 54, limb);
            else mul_add(&sum[l], &sum[l + 1], k >> 54, limb);
            carried = sum[l] + (carried >> LIMB_BITS);
            sum[l] = carried & (((word)1 << LIMB_BITS) - 1);
        }
        UNROLL for (int w = 0; 64 * w < b; w++) {
            int width = b - 64 * w < 64 ? b - 64 * w : 64;
            store(out->low[w] + at, (vec)bit_field(sum, limbs, LIMB_BITS, 64 * w, width));
            store(out->middle[w] + at, (vec)bit_field(sum, limbs, LIMB_BITS, b + 64 * w, width));
        }
        word half = (word)1 << (top_bits - 1);
        ivec top = bit_field(sum, limbs, LIMB_BITS, 2 * b, top_bits);
        store(out->top + at, (vec)((top ^ half) - half));
    }
}

INLINE __int128 third(const word words[2][JOINED], size_t i, int bytes)
{
    return (__int128)((unsigned __int128)(bytes > 8 ? words[1][i] : 0) << 64 | words[0][i]);
}

INLINE void join_shaped(const struct field *fields, const struct long_crt *crt, const word *scales,
                        const word *rows, int log, word *out, size_t lo, size_t count, int primes,
                        int bytes)
{
    size_t begin = 8 * lo, end = 8 * (lo + count); /* in bytes */
    __int128 carried = 0; /* into this coefficient; it stays below 2^(b + 1) in size */
    int64_t waiting = 0;  /* to be carried into the next */
    for (size_t at = first_coefficient(lo, bytes) / JOINED * JOINED; at * bytes < end; at += JOINED) {
        struct thirds c;
        unsigned char joined[JOINED * 16];
        if (at >> log) memset(&c, 0, sizeof c);
        else to_thirds(fields, crt, scales, rows + at, log, &c, primes, bytes);
        for (size_t i = 0; i < JOINED; i++) {
            __int128 digit = carried + third(c.low, i, bytes);
            word halves[2] = {(word)digit, (word)(digit >> 64)};
            memcpy(joined + i * bytes, &halves[0], sizeof(word));
            if (bytes > 8) memcpy(joined + i * bytes + 8, &halves[1], sizeof(word));
            carried = (digit >> 8 * bytes) + (third(c.middle, i, bytes) + waiting);
            waiting = (int64_t)c.top[i];
        }
        size_t from = larger(begin, at * bytes), to = smaller(end, (at + JOINED) * bytes);
        if (from < to)
            memcpy((unsigned char *)out + (from - begin), joined + (from - at * bytes), to - from);
    }
}

FUNCTION void long_join(const struct field *fields, struct shape shape, const struct long_crt *crt,
                        const word *rows, word *out, size_t lo, size_t count)
{
    word scales[LONG_PRIMES];
    for (int i = 0; i < shape.primes; i++) {
        word p = fields[i].p, over_size = p - (p >> shape.log);
        scales[i] = encode(scalar_mul(scalar_mul(crt->inverses[i], over_size, p), RADIX, p), p);
    }
#define CASE(primes, size) \
    if (shape.bytes == size) \
        join_shaped(fields, crt, scales, rows, shape.log, out, lo, count, primes, size);
    FOR_EACH_CUT(CASE)
#undef CASE
}

const struct long_kernel LONG_KERNEL = {long_forward, long_backward, long_join};
