/* Vectors of residues mod any m < 2^64: sums of products, prefix products and Horner's rule.
 * Included after words.h and convert.h. */

enum { CHAINS = GROUP * LANES, CHAIN_LENGTH = 66 }; /* of a prefix product; see `scan` */

/* The next elements of a row, as `vectors` vectors. If that is GROUP, they are all there, and
 * with a stride of 2 so is one more. Else it is 1, with the last of `left` elements repeated. */
INLINE void fetch(ivec *v, const word *x, ptrdiff_t stride, int vectors, size_t left)
{
    if (stride == 0) {
        UNROLL for (int i = 0; i < vectors; i++) v[i] = (ivec)splat(*x);
    } else if (stride == 1 && (vectors == GROUP || left >= LANES)) {
        UNROLL for (int i = 0; i < vectors; i++) v[i] = (ivec)load(x + i * LANES);
    } else if (stride == 2 && vectors == GROUP) {
        UNROLL for (int i = 0; i < vectors; i++) {
            ivec both[2];
            load_words(both, x + 2 * i * LANES, 2);
            v[i] = both[0];
        }
    } else {
        UNROLL for (int i = 0; i < vectors; i++) {
            ivec lanes = {0};
            UNROLL for (int lane = 0; lane < LANES; lane++) {
                size_t at = vectors == GROUP ? (size_t)i * LANES + lane : smaller(lane, left - 1);
                lanes[lane] = x[(ptrdiff_t)at * stride];
            }
            v[i] = lanes;
        }
    }
}

INLINE void deliver(word *x, ptrdiff_t stride, const ivec *v, int vectors, size_t left)
{
    if (stride == 1 && (vectors == GROUP || left >= LANES)) {
        UNROLL for (int i = 0; i < vectors; i++) store(x + i * LANES, (vec)v[i]);
        return;
    }
    word lanes[GROUP * LANES];
    UNROLL for (int i = 0; i < vectors; i++) store(lanes + i * LANES, (vec)v[i]);
    for (size_t at = 0; at < smaller(left, vectors * LANES); at++)
        x[(ptrdiff_t)at * stride] = lanes[at];
}

/* Calls f(..., at, vectors, left) to cover `count` elements: by groups, then by single vectors. */
#define BY_GROUPS(count, has_stride_two, f, ...)                                       \
    do {                                                                               \
        ptrdiff_t at = 0, end = (ptrdiff_t)(count);                                    \
        for (; at + GROUP * LANES + (has_stride_two) <= end; at += GROUP * LANES)      \
            f(__VA_ARGS__, at, GROUP, GROUP * LANES);                                  \
        for (; at < end; at += LANES) f(__VA_ARGS__, at, 1, (size_t)(end - at));       \
    } while (0)

INLINE void add_group(ivec m, int subtracts, struct row out, struct row a, struct row b,
                      ptrdiff_t at, int vectors, size_t left)
{
    ivec x[GROUP], y[GROUP];
    fetch(x, a.data + at * a.stride, a.stride, vectors, left);
    fetch(y, b.data + at * b.stride, b.stride, vectors, left);
    UNROLL for (int i = 0; i < vectors; i++) x[i] = difference(x[i], subtracts ? y[i] : m - y[i], m);
    deliver(out.data + at * out.stride, out.stride, x, vectors, left);
}

FUNCTION void add_rows(word m, int subtracts, struct row out, struct row a, struct row b,
                       size_t count)
{
    BY_GROUPS(count, a.stride == 2 || b.stride == 2, add_group, (ivec)splat(m), subtracts, out, a, b);
}

INLINE void add_term(struct sum *s, struct row a, struct row b, const ptrdiff_t *offsets,
                     int is_first, const struct divisor *d, enum reduction reduction,
                     ptrdiff_t at, int vectors, size_t left)
{
    ivec x[GROUP], y[GROUP];
    fetch(x, a.data + offsets[0] + at * a.stride, a.stride, vectors, left);
    fetch(y, b.data + offsets[1] + at * b.stride, b.stride, vectors, left);
    UNROLL for (int i = 0; i < vectors; i++) add_product(&s[i], x[i], y[i], is_first, d, reduction);
}

INLINE void multiply_group(const struct divisor *d, struct row out, struct row a, struct row b,
                           const ptrdiff_t *offsets, size_t terms, enum reduction reduction,
                           ptrdiff_t at, int vectors, size_t left)
{
    ivec total[GROUP] = {{0}}, part[GROUP];
    for (size_t first = 0; first < terms; first += LAZY_TERMS) {
        struct sum s[GROUP];
        add_term(s, a, b, offsets + 2 * first, 1, d, reduction, at, vectors, left);
        for (size_t term = first + 1; term < smaller(terms, first + LAZY_TERMS); term++)
            add_term(s, a, b, offsets + 2 * term, 0, d, reduction, at, vectors, left);
        reduce_sums(part, s, vectors, d, reduction);
        UNROLL for (int i = 0; i < vectors; i++)
            total[i] = first ? difference(total[i], d->m - part[i], d->m) : part[i];
    }
    deliver(out.data + at * out.stride, out.stride, total, vectors, left);
}

INLINE void multiply_reduced(word m, struct row out, struct row a, struct row b,
                             const ptrdiff_t *offsets, size_t terms, size_t count,
                             enum reduction reduction)
{
    const struct divisor d = divisor_of(m);
    int has_stride_two = a.stride == 2 || b.stride == 2;
    if (terms == 1)
        BY_GROUPS(count, has_stride_two, multiply_group, &d, out, a, b, offsets, 1, reduction);
    else
        BY_GROUPS(count, has_stride_two, multiply_group, &d, out, a, b, offsets, terms, reduction);
}

FUNCTION void multiply_rows(word m, struct row out, struct row a, struct row b,
                            const ptrdiff_t *offsets, size_t terms, size_t count)
{
    WITH_REDUCTION(m, multiply_reduced, m, out, a, b, offsets, terms, count);
}

/* Each product needs the one before, so a stretch is cut into CHAINS chains that advance together.
 * Each chain is then scaled by the last product of the one before it. */
FUNCTION void scan(word m, word *out, struct row in, size_t count)
{
    const ptrdiff_t no_offsets[2] = {0, 0};
    out[0] = 1 % m;
    while (count) {
        ptrdiff_t length = smaller(CHAIN_LENGTH, count / CHAINS), done = length * CHAINS;
        if (length < 8) {
            for (done = 0; done < (ptrdiff_t)count; done++)
                out[done + 1] = scalar_mul(out[done], in.data[done * in.stride], m);
            return;
        }
        for (ptrdiff_t at = 0; at < done; at += length) out[at + 1] = in.data[at * in.stride];
        for (ptrdiff_t j = 1; j < length; j++) {
            struct row factors = {in.data + j * in.stride, length * in.stride};
            multiply_rows(m, (struct row){out + j + 1, length}, (struct row){out + j, length},
                          factors, no_offsets, 1, CHAINS);
        }
        for (ptrdiff_t at = 0; at < done; at += length) {
            struct row chain = {out + at + 1, 1};
            multiply_rows(m, chain, chain, (struct row){out + at, 0}, no_offsets, 1, length);
        }
        out += done;
        count -= done;
        if (count) in.data += done * in.stride;
    }
}

/* IN_TWO_STEPS: Horner's rule from coefficient j down, with one reduction for each LAZY_TERMS of
 * them. Returns the first coefficient that is left over. */
INLINE ptrdiff_t horner_by_blocks(ivec *v, const ivec *x, struct row polynomial, ptrdiff_t j,
                                  const struct divisor *d, int vectors)
{
    ivec powers[LAZY_TERMS + 1][GROUP];
    struct sum s[GROUP];
    UNROLL for (int i = 0; i < vectors; i++) powers[1][i] = x[i];
    for (int e = 2; e <= LAZY_TERMS; e++) {
        UNROLL for (int i = 0; i < vectors; i++)
            add_product(&s[i], powers[e - 1][i], x[i], 1, d, IN_TWO_STEPS);
        reduce_sums(powers[e], s, vectors, d, IN_TWO_STEPS);
    }
    for (; j + 1 >= LAZY_TERMS; j -= LAZY_TERMS) {
        const word *c = polynomial.data + (j + 1 - LAZY_TERMS) * polynomial.stride;
        UNROLL for (int i = 0; i < vectors; i++) {
            add_product(&s[i], powers[LAZY_TERMS][i], v[i], 1, d, IN_TWO_STEPS);
            UNROLL for (int e = 1; e < LAZY_TERMS; e++) {
                ivec coefficient = (ivec)splat(c[e * polynomial.stride]);
                add_product(&s[i], powers[e][i], coefficient, 0, d, IN_TWO_STEPS);
            }
        }
        reduce_sums(v, s, vectors, d, IN_TWO_STEPS);
        UNROLL for (int i = 0; i < vectors; i++)
            v[i] = difference(v[i], d->m - (ivec)splat(*c), d->m);
    }
    return j;
}

/* IN_DOUBLES: a point is reduced to at most 0.6 m in size, so |y| <= 2m gives a product under m. */
INLINE void horner_group(const struct divisor *d, struct row out, struct row polynomial,
                         size_t length, struct row points, enum reduction reduction, ptrdiff_t at,
                         int vectors, size_t left)
{
    ivec x[GROUP], v[GROUP];
    real point[GROUP], y[GROUP];
    fetch(x, points.data + at * points.stride, points.stride, vectors, left);
    UNROLL for (int i = 0; i < vectors; i++) {
        v[i] = (ivec)splat(polynomial.data[(ptrdiff_t)(length - 1) * polynomial.stride]);
        y[i] = scaled_real(v[i], 1);
        point[i] = scaled_real(x[i], 1);
        point[i] = fused(-nearest(point[i], d->inverse), d->value, point[i]);
    }
    ptrdiff_t j = (ptrdiff_t)length - 2;
    if (reduction == IN_TWO_STEPS && length > 3 * LAZY_TERMS)
        j = horner_by_blocks(v, x, polynomial, j, d, vectors);
    for (; j >= 0; j--) {
        ivec c = (ivec)splat(polynomial.data[j * polynomial.stride]);
        if (reduction == IN_DOUBLES) {
            UNROLL for (int i = 0; i < vectors; i++)
                y[i] = real_product(y[i], point[i], d) + scaled_real(c, 1);
            continue;
        }
        struct sum s[GROUP];
        UNROLL for (int i = 0; i < vectors; i++) add_product(&s[i], v[i], x[i], 1, d, reduction);
        reduce_sums(v, s, vectors, d, reduction);
        UNROLL for (int i = 0; i < vectors; i++) v[i] = difference(v[i], d->m - c, d->m);
    }
    if (reduction == IN_DOUBLES)
        UNROLL for (int i = 0; i < vectors; i++) v[i] = real_residue(y[i], d);
    deliver(out.data + at * out.stride, out.stride, v, vectors, left);
}

INLINE void horner_reduced(word m, struct row out, struct row polynomial, size_t length,
                           struct row points, size_t count, enum reduction reduction)
{
    const struct divisor d = divisor_of(m);
    BY_GROUPS(count, points.stride == 2, horner_group, &d, out, polynomial, length, points, reduction);
}

FUNCTION void horner(word m, struct row out, struct row polynomial, size_t length,
                     struct row points, size_t count)
{
    WITH_REDUCTION(m, horner_reduced, m, out, polynomial, length, points, count);
}

static const struct pointwise pointwise = {add_rows, multiply_rows, scan, horner};
