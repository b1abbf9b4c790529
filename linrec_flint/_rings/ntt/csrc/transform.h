/* The transforms. Included after an arithmetic and convert.h.
 *
 * Block j of any layer holds a polynomial mod X^2n - W(j)^2. Splitting it with the twiddle W(j)
 * gives blocks 2j and 2j+1 of the next layer, its remainders mod X^n - W(j) and X^n + W(j).
 * The root is X^size - 1, and the blocks of length 1 are the spectrum, in an order that only the
 * way back needs to know. Merging with 1/W(j) undoes a split, up to a factor 2.
 *
 * A pass over memory does three layers, and the recursion is depth first, so each level of
 * cache is used without knowing its size. As W(a + b) = W(a) W(b) when a and b share no bit,
 * each leaf makes its twiddles from one small table, whatever the length of the transform.
 * Values are wide on the way forward and narrow on the way back.
 */

enum direction { FORWARD, BACKWARD };
enum place { LEAF, OUTER }; /* only a leaf is known to be in cache */

enum {
    DEPTH = 3,    /* layers in a pass: 8 vectors and their twiddles fill the registers */
    STRIP = 2048, /* columns converted and transformed together, within the L2 cache */
    SEEDS = (LEAF_LOG + LANES - 1) / LANES * LANES,
};

static word scalar_inverse(word a, word p)
{
    word result = 1;
    for (word e = p - 2; e; e >>= 1, a = scalar_mul(a, a, p))
        if (e & 1) result = scalar_mul(result, a, p);
    return result;
}

static void make_roots(struct roots *roots, word p, word root)
{
    word of_bit[MAX_LOG - 1] = {0}, w[1 << LEAF_LOG] = {1};
    int log = 0; /* of the order of root */
    for (word power = root; power != 1 && log < MAX_LOG; power = scalar_mul(power, power, p)) log++;
    for (int b = log - 2; b >= 0; b--, root = scalar_mul(root, root, p)) {
        of_bit[b] = root;
        roots->of_bit[b] = encode(root, p);
    }
    for (unsigned j = 1; j < 1 << LEAF_LOG; j++)
        w[j] = scalar_mul(w[j & (j - 1)], of_bit[__builtin_ctz(j)], p);
    for (int s = 0; s < 3; s++)
        for (int i = 0; i < 1 << (LEAF_LOG - 2); i++) roots->table[s][i] = encode(w[i << s], p);
}

static void make_field(struct field *f, word p, word root)
{
    memset(f, 0, sizeof *f);
    f->p = p;
    f->inverse = invert(p);
    f->reciprocal = (word)(((unsigned __int128)1 << 74) / p);
    word power = 1;
    for (int d = 0; d < MAX_DIGITS; d++, power = scalar_mul(power, (word)1 << DIGIT_BITS, p))
        f->powers[d] = encode(power, p);
    make_roots(&f->roots[FORWARD], p, root);
    make_roots(&f->roots[BACKWARD], p, scalar_inverse(root, p));
}

/* seeds[l] = W(j 2^l) for l < layers: the first twiddle in each layer below block j. */
INLINE void make_seeds(word *seeds, const struct roots *roots, size_t j, int layers, prime m)
{
    for (int l = 0; l < layers; l += LANES) {
        vec w = splat(roots->table[0][0]);
        for (size_t bits = j; bits; bits &= bits - 1)
            w = mul_constants(w, factor_of(load(roots->of_bit + __builtin_ctzll(bits) + l), m), m);
        store(seeds + l, w);
    }
}

/* tree[2^l + i] = seeds[l] W(i) for l < layers and i < 2^l: the twiddles below a block, as
 * a heap. Needs LANES words to spare. */
INLINE void make_tree(word *tree, const struct roots *roots, const word *seeds, int layers, prime m)
{
    for (int l = 0; l < layers; l++) {
        factor seed = factor_of(splat(seeds[l]), m);
        for (int i = 0; i < 1 << l; i += LANES)
            store(tree + (1 << l) + i, mul_constants(load(roots->table[0] + i), seed, m));
    }
}

/* Layers first..depth-1 on `sets` sets of 2^depth vectors. Set s has the heap of twiddles that
 * starts at w[s * w_step]. */
INLINE void butterflies(vec *v, int sets, const factor *w, int w_step, int first, int depth,
                        enum direction way, prime m)
{
    UNROLL for (int step = first; step < depth; step++) {
        int l = way == FORWARD ? step : depth - 1 - step, half = 1 << (depth - 1 - l);
        UNROLL for (int s = 0; s < sets; s++)
            UNROLL for (int pair = 0; pair < 1 << (depth - 1); pair++) {
                int block = pair / half, i = (s << depth) + pair + block * half;
                factor twiddle = w[s * w_step + (1 << l) + block];
                if (way == FORWARD) split(&v[i], &v[i + half], twiddle, m, l == first);
                else merge(&v[i], &v[i + half], twiddle, m, depth == 3 && step == 1);
            }
    }
}

/* The heap of twiddles at and below tree[node]. */
INLINE void twiddles_below(factor *w, const word *tree, size_t node, int depth, prime m)
{
    UNROLL for (int l = 0; l < depth; l++)
        UNROLL for (int i = 0; i < 1 << l; i++)
            w[(1 << l) + i] = factor_of(splat(tree[(node << l) + i]), m);
}

/* The way back has more to do at once, and the registers hold only one set of that. */
INLINE int sets_in_pass(enum direction way) { return way == FORWARD ? SETS : 1; }

/* `depth` layers on the first `width` columns of a block that is 2^depth rows of `stride` words,
 * with its twiddles at and below tree[node]. `width` fills whole sets of vectors. If `padded`,
 * the second half of the block counts as zero and is not read, and the first layer is a copy. */
INLINE void pass(word *x, size_t stride, size_t width, const word *tree, size_t node, int depth,
                 int padded, enum place place, enum direction way, prime m)
{
    const int sets = sets_in_pass(way);
    factor w[1 << DEPTH];
    twiddles_below(w, tree, node, depth, m);
    for (word *end = x + width; x < end; x += sets * LANES) {
        vec v[SETS << DEPTH];
        UNROLL for (int s = 0; s < sets; s++)
            UNROLL for (int i = 0; i < 1 << depth; i++)
                v[(s << depth) + i] = load(x + s * LANES + i % (1 << (depth - padded)) * stride);
        if (place == OUTER)
            UNROLL for (int i = 0; i < 1 << depth; i++) look_ahead(x + i * stride);
        butterflies(v, sets, w, 0, padded, depth, way, m);
        UNROLL for (int s = 0; s < sets; s++)
            UNROLL for (int i = 0; i < 1 << depth; i++)
                store(x + s * LANES + i * stride, v[(s << depth) + i]);
    }
}

/* The same for SETS neighbouring blocks whose rows are single vectors. */
INLINE void thin_pass(word *x, const word *tree, size_t node, enum direction way, prime m)
{
    factor w[SETS << DEPTH];
    vec v[SETS << DEPTH];
    UNROLL for (int s = 0; s < SETS; s++) {
        twiddles_below(w + (s << DEPTH), tree, node + s, DEPTH, m);
        UNROLL for (int i = s << DEPTH; i < (s + 1) << DEPTH; i++) v[i] = load(x + i * LANES);
    }
    butterflies(v, SETS, w, 1 << DEPTH, 0, DEPTH, way, m);
    UNROLL for (int s = 0; s < SETS; s++)
        UNROLL for (int i = s << DEPTH; i < (s + 1) << DEPTH; i++) store(x + i * LANES, v[i]);
}

/* The first DEPTH layers of block j, on `width` of its columns. */
INLINE void outer_pass(const struct field *f, word *x, size_t stride, size_t width, size_t j,
                       int padded, enum direction way)
{
    prime m = prime_of(f);
    word seeds[LANES], tree[(1 << DEPTH) + LANES];
    make_seeds(seeds, &f->roots[way], j, DEPTH, m);
    make_tree(tree, &f->roots[way], seeds, DEPTH, m);
    pass(x, stride, width, tree, 1, DEPTH, padded, OUTER, way, m);
}

/* Layers first..first+depth-1 of a leaf of 2^log words. */
INLINE void leaf_pass(word *x, int log, const word *tree, int first, int depth,
                      enum direction way, prime m)
{
    size_t blocks = (size_t)1 << first, stride = (size_t)1 << (log - first - depth);
    if (depth == DEPTH && stride < (size_t)sets_in_pass(way) * LANES)
        for (size_t i = 0; i < blocks; i += SETS)
            thin_pass(x + (i * LANES << DEPTH), tree, blocks + i, way, m);
    else
        for (size_t i = 0; i < blocks; i++)
            pass(x + (i * stride << depth), stride, stride, tree, blocks + i, depth, 0, LEAF, way,
                 m);
}

/* The layers of a leaf whose butterflies join whole vectors. The odd ones out come on top. */
INLINE void vector_layers(word *x, int log, const struct roots *roots, const word *seeds,
                          enum direction way, prime m)
{
    word tree[(1 << (LEAF_LOG - LANE_LOG)) + LANES];
    int layers = log - LANE_LOG, odd = layers % DEPTH;
    make_tree(tree, roots, seeds, layers, m);
    if (way == BACKWARD)
        for (int l = layers - DEPTH; l >= 0; l -= DEPTH) leaf_pass(x, log, tree, l, DEPTH, way, m);
    if (odd == 1) leaf_pass(x, log, tree, 0, 1, way, m);
    if (odd == 2) leaf_pass(x, log, tree, 0, 2, way, m);
    if (way == FORWARD)
        for (int l = odd; l < layers; l += DEPTH) leaf_pass(x, log, tree, l, DEPTH, way, m);
}

/* The last LANE_LOG layers act within a vector, so they run on SETS transposed squares, where each
 * lane is one of the leaf's blocks i, i+1, ... with twiddles of its own.
 * Spectra stay transposed. */
INLINE void lane_layers(vec *v, const struct roots *roots, const word *tree, size_t i,
                        enum direction way, prime m)
{
    factor w[SETS * LANES];
    UNROLL for (int l = 0; l < LANE_LOG; l++)
        UNROLL for (int node = 1 << l; node < 2 << l; node++) {
            factor seed = factor_of(splat(tree[node]), m);
            UNROLL for (int s = 0; s < SETS; s++) {
                vec base = load(roots->table[l] + i + s * LANES);
                w[s * LANES + node] = factor_of(mul_constants(base, seed, m), m);
            }
        }
    butterflies(v, SETS, w, LANES, 0, LANE_LOG, way, m);
}

FUNCTION void forward_leaf(const struct field *f, word *x, int log, size_t j)
{
    const struct roots *roots = &f->roots[FORWARD];
    prime m = prime_of(f);
    word seeds[SEEDS], tree[2 * LANES];
    make_seeds(seeds, roots, j, log, m);
    make_tree(tree, roots, seeds + log - LANE_LOG, LANE_LOG, m);
    vector_layers(x, log, roots, seeds, FORWARD, m);
    for (size_t at = 0; at < (size_t)1 << log; at += SETS * LANES * LANES) {
        vec v[SETS * LANES];
        UNROLL for (int i = 0; i < SETS * LANES; i++) v[i] = load(x + at + i * LANES);
        UNROLL for (int s = 0; s < SETS; s++) transpose(v + s * LANES);
        lane_layers(v, roots, tree, at / LANES, FORWARD, m);
        UNROLL for (int i = 0; i < SETS * LANES; i++) store(x + at + i * LANES, reduce(v[i], m));
    }
}

/* The sum of spectra[2i] spectra[2i+1] over i < pairs, from word `offset` on. With no pairs, the
 * block that is transformed holds its own narrow spectrum. */
struct products {
    const word *const *spectra;
    size_t pairs, offset;
};

INLINE vec product(const word *const *pair, size_t at, prime m)
{
    look_ahead(pair[0] + at);
    look_ahead(pair[1] + at);
    return mul(load(pair[0] + at), factor_of(load(pair[1] + at), m), m);
}

FUNCTION void backward_leaf(const struct field *f, word *x, int log, size_t j,
                            const struct products *sum)
{
    const struct roots *roots = &f->roots[BACKWARD];
    prime m = prime_of(f);
    word seeds[SEEDS], tree[2 * LANES];
    make_seeds(seeds, roots, j, log, m);
    make_tree(tree, roots, seeds + log - LANE_LOG, LANE_LOG, m);
    for (size_t at = 0; at < (size_t)1 << log; at += SETS * LANES * LANES) {
        size_t from = sum->offset + (j << log) + at;
        vec v[SETS * LANES];
        UNROLL for (int i = 0; i < SETS * LANES; i++)
            v[i] = sum->pairs ? product(sum->spectra, from + i * LANES, m) : load(x + at + i * LANES);
        for (size_t pair = 1; pair < sum->pairs; pair++)
            UNROLL for (int i = 0; i < SETS * LANES; i++)
                v[i] = add(v[i], product(sum->spectra + 2 * pair, from + i * LANES, m), m);
        UNROLL for (int i = 0; i < SETS * LANES; i++) look_ahead(x + at + i * LANES);
        lane_layers(v, roots, tree, at / LANES, BACKWARD, m);
        UNROLL for (int s = 0; s < SETS; s++) transpose(v + s * LANES);
        UNROLL for (int i = 0; i < SETS * LANES; i++) store(x + at + i * LANES, v[i]);
    }
    vector_layers(x, log, roots, seeds, BACKWARD, m);
}

/* All layers from block j down, which is the 2^log words at x. */
FUNCTION void forward_block(const struct field *f, word *x, int log, size_t j)
{
    if (log <= LEAF_LOG) {
        forward_leaf(f, x, log, j);
        return;
    }
    size_t stride = (size_t)1 << (log - DEPTH);
    outer_pass(f, x, stride, stride, j, 0, FORWARD);
    for (size_t i = 0; i < 1 << DEPTH; i++)
        forward_block(f, x + i * stride, log - DEPTH, (j << DEPTH) + i);
}

FUNCTION void backward_block(const struct field *f, word *x, int log, size_t j,
                             const struct products *sum)
{
    if (log <= LEAF_LOG) {
        backward_leaf(f, x, log, j, sum);
        return;
    }
    size_t stride = (size_t)1 << (log - DEPTH);
    for (size_t i = 0; i < 1 << DEPTH; i++)
        backward_block(f, x + i * stride, log - DEPTH, (j << DEPTH) + i, sum);
    outer_pass(f, x, stride, stride, j, 0, BACKWARD);
}

/* Whether item i of `count`, in this phase, belongs to the share. */
INLINE int owns(struct share share, enum phase phase, size_t i, size_t count)
{
    return share.phases & phase && i * share.parts / count == share.part;
}

/* Unless the root is a leaf, its pass runs strip by strip together with the conversion, which
 * then costs no trip to memory of its own. */
FUNCTION void forward(const struct plan *plan, struct share share, word *spectrum, const word *in,
                      size_t length)
{
    int depth = plan->log > LEAF_LOG ? DEPTH : 0, log = plan->log - depth;
    size_t size = (size_t)1 << plan->log, stride = (size_t)1 << log;
    size_t width = depth ? smaller(STRIP, stride) : size;
    int padded = depth && length <= size / 2;
    for (size_t column = 0; column < stride; column += width) {
        if (!owns(share, FIRST, column, stride)) continue;
        for (size_t at = column; at < size >> padded; at += stride)
            to_primes(plan, spectrum, in, length, at, at + width);
        for (int i = 0; depth && i < plan->primes; i++) {
            word *x = spectrum + i * size + column;
            if (padded) outer_pass(&plan->fields[i], x, stride, width, 0, 1, FORWARD);
            else outer_pass(&plan->fields[i], x, stride, width, 0, 0, FORWARD);
        }
    }
    for (int i = 0; i < plan->primes; i++)
        for (size_t j = 0; j < (size_t)1 << depth; j++)
            if (owns(share, SECOND, (i << depth) + j, plan->primes << depth))
                forward_block(&plan->fields[i], spectrum + i * size + j * stride, log, j);
}

FUNCTION void backward(const struct plan *plan, struct share share, const struct crt *plain,
                       const word *const *spectra, size_t pairs, word *scratch, word *out,
                       size_t lo, size_t hi)
{
    int depth = plan->log > LEAF_LOG ? DEPTH : 0, log = plan->log - depth;
    size_t size = (size_t)1 << plan->log, stride = (size_t)1 << log;
    size_t width = depth ? smaller(STRIP, stride) : size;
    word scales[MAX_PRIMES];
    struct few_primes few;
    struct crt crt = {scales, plain->modulus, plain->fractions,
                      make_few_primes(&few, plan, plain->modulus)};
    for (int i = 0; i < plan->primes; i++) {
        const struct field *f = &plan->fields[i];
        struct products sum = {spectra, pairs, i * size};
        scales[i] = encode(scalar_mul(plain->scales[i], RADIX, f->p), f->p);
        for (size_t j = 0; j < (size_t)1 << depth; j++)
            if (owns(share, FIRST, (i << depth) + j, plan->primes << depth))
                backward_block(f, scratch + i * size + j * stride, log, j, &sum);
    }
    for (size_t column = 0; column < stride; column += width) {
        if (!owns(share, SECOND, column, stride)) continue;
        for (int i = 0; depth && i < plan->primes; i++) {
            word *x = scratch + i * size + column;
            outer_pass(&plan->fields[i], x, stride, width, 0, 0, BACKWARD);
        }
        for (size_t at = column; at < size; at += stride) {
            size_t from = larger(lo, at), to = smaller(hi, at + width);
            if (from < to)
                from_primes(plan, &crt, scratch, out + (from - lo) * plan->words, from, to);
        }
    }
}

/* Places 2j and 2j+1 of a spectrum hold the values at W(j) and -W(j), and place j that at W(j)^2.
 * So the even part has its first half from neighbours, which are in neighbouring vectors of a
 * transposed square. Its second half is block 1 of the same polynomial. */
FUNCTION void even_part(const struct plan *plan, word *out, const word *a, const word *b,
                        const word *weight)
{
    enum { SQUARE = LANES * LANES };
    const struct field *f = plan->fields;
    const word p = f->p, half = (word)1 << (plan->log - 1);
    prime m = prime_of(f);
    word mean = scalar_mul(scalar_mul(RADIX, RADIX, p), (p + 1) / 2, p);
    word unscaled = scalar_mul(mean, p - (p - 1) / half, p); /* the way back multiplies by `half` */
    factor to_first = factor_of(splat(encode(mean, p)), m);
    factor to_second = factor_of(splat(encode(unscaled, p)), m);
    for (size_t at = 0; at < half; at += SQUARE) {
        UNROLL for (int i = 0; i < LANES / 2; i++) {
            ivec sums[2];
            UNROLL for (int square = 0; square < 2; square++) {
                size_t plus = 2 * at + square * SQUARE + 2 * i * LANES, minus = plus + LANES;
                vec x = mul(load(a + plus), factor_of(load(b + minus), m), m);
                vec y = mul(load(a + minus), factor_of(load(b + plus), m), m);
                sums[square] = (ivec)add(mul(x, factor_of(load(weight + plus), m), m),
                                         mul(y, factor_of(load(weight + minus), m), m), m);
            }
            unzip(sums);
            UNROLL for (int side = 0; side < 2; side++) {
                word *to = out + at + (i + side * LANES / 2) * LANES;
                store(to, reduce(mul((vec)sums[side], to_first, m), m));
                store(to + half, mul((vec)sums[side], to_second, m));
            }
        }
    }
    backward_block(f, out + half, plan->log - 1, 0, &(struct products){NULL, 0, 0});
    forward_block(f, out + half, plan->log - 1, 1);
}

const struct kernel KERNEL = {
    NAME, LIMB_BITS, make_field, forward, backward, even_part, &pointwise,
};
