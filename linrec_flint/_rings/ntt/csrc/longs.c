/* The work on one node of a batch of long integers. longs.h is the guide. */
#include "longs.h"

#if HAVE_KERNELS

enum {
    SCHOOLBOOK_WORDS = 24, /* of the shorter factor; past it, GMP's time for a word grows as its root */
    EXTRA_LAYERS = 5,      /* cutting or joining takes as long as this many layers of butterflies */
    START_BUTTERFLIES = 400, /* and so does the start of a transform, however short */
};

static size_t least(size_t a, size_t b) { return a < b ? a : b; }
static size_t most(size_t a, size_t b) { return a > b ? a : b; }
static int ceiling_log(size_t n) { return n > 1 ? 64 - __builtin_clzll(n - 1) : 0; }

static struct integer integer_at(struct batch batch, size_t node, size_t slot)
{
    struct span span = batch.spans[node * batch.slots + slot];
    return (struct integer){batch.words + span.start, span.length};
}

static struct integer operand(const struct long_products *job, size_t node, size_t index)
{
    return index < job->left.slots ? integer_at(job->left, node, index)
                                   : integer_at(job->right, node, index - job->left.slots);
}

static size_t operand_count(const struct long_products *job)
{
    return job->left.slots + job->right.slots;
}

/* The length of the same integer without the words that only repeat its sign. */
static size_t trimmed(const word *words, size_t length)
{
    while (length && words[length - 1] == sign_word(words, length - 1)) length--;
    return length;
}

static void negate(word *words, size_t length)
{
    word carry = 1;
    for (size_t i = 0; i < length; i++) {
        words[i] = ~words[i] + carry;
        carry &= !words[i];
    }
}

/* Words lo..lo+count-1 of x, whose sign goes on for ever. */
static void copy_words(word *out, struct integer x, size_t lo, size_t count)
{
    word sign = sign_word(x.words, x.length);
    for (size_t i = 0; i < count; i++) out[i] = lo + i < x.length ? x.words[lo + i] : sign;
}

static const struct term *first_term(const struct long_products *job, size_t out)
{
    size_t lo = 0, hi = job->term_count;
    while (lo < hi) {
        size_t middle = (lo + hi) / 2;
        if (job->terms[middle].out < out) lo = middle + 1;
        else hi = middle;
    }
    return job->terms + lo;
}

/* The words that hold result `out` whatever its value. */
size_t long_room(const struct long_products *job, size_t node, size_t out)
{
    size_t longest = 0, count = 0;
    const struct term *end = job->terms + job->term_count;
    for (const struct term *t = first_term(job, out); t < end && t->out == out; t++) {
        size_t a = operand(job, node, t->a).length, b = operand(job, node, t->b).length;
        if (a && b) longest = most(longest, a + b), count++;
    }
    return longest + (count > 1);
}

/* What the choice of a shape depends on, over the terms of a node that are not 0. */
struct extent {
    size_t operand, product, shorter; /* the most words in one */
    size_t terms;                     /* the most in one sum */
    double gmp_cost;
};

static struct extent extent_of(const struct long_products *job, size_t node)
{
    struct extent e = {0};
    size_t run = 0;
    for (const struct term *t = job->terms; t < job->terms + job->term_count; t++) {
        size_t a = operand(job, node, t->a).length, b = operand(job, node, t->b).length;
        size_t shorter = least(a, b), each = shorter;
        run = t > job->terms && t[-1].out == t->out ? run + 1 : 1;
        e.operand = most(e.operand, most(a, b));
        if (!shorter) continue;
        if (shorter > SCHOOLBOOK_WORDS) { /* one step of Heron's method is near enough */
            size_t guess = (size_t)1 << ceiling_log(SCHOOLBOOK_WORDS * shorter) / 2;
            each = (guess + SCHOOLBOOK_WORDS * shorter / guess) / 2;
        }
        e.gmp_cost += (double)most(a, b) * (double)each;
        e.product = most(e.product, a + b);
        e.shorter = most(e.shorter, shorter);
        e.terms = most(e.terms, run);
    }
    return e;
}

/* The cheapest shape that is exact, by the bound in long_transform.h, and long enough that no
 * coefficient wraps round onto one that is wanted. */
static struct shape best_shape(const struct long_products *job, size_t node, struct extent e)
{
#define CUT(primes, bytes) {primes, bytes, 0},
    static const struct shape cuts[] = {FOR_EACH_CUT(CUT)};
    struct shape best = {0};
    double each = job->butterfly * (double)(operand_count(job) + job->out.slots), lowest = e.gmp_cost;
    if (lowest <= each * LEAST_LONG_PRIMES * START_BUTTERFLIES) return best;
    for (size_t i = 0; i < sizeof cuts / sizeof *cuts; i++) {
        struct shape shape = cuts[i];
        size_t bytes = shape.bytes, size = coefficient_count(e.product, bytes) + 1;
        if (job->windows) {
            struct span window = job->windows[node];
            size_t unwanted = least(size, first_coefficient(window.start, bytes));
            size_t end = least(size, coefficient_count(window.start + window.length, bytes));
            size = most(end, size - unwanted);
        }
        size = most(size, coefficient_count(e.operand, bytes));
        shape.log = ceiling_log(most(size, 1 << MIN_LOG));
        int summands = ceiling_log(e.terms * coefficient_count(e.shorter, bytes));
        if (shape.log > MAX_LOG || summands + 16 * shape.bytes > 50 * shape.primes - 2) continue;
        size_t butterflies = ((size_t)(shape.log + EXTRA_LAYERS) << shape.log) + START_BUTTERFLIES;
        double cost = each * shape.primes * (double)butterflies;
        if (cost < lowest) best = shape, lowest = cost;
    }
    return best;
}

struct shape long_shape(const struct long_products *job, size_t node)
{
    return best_shape(job, node, extent_of(job, node));
}

/* The words of scratch space for long_multiply. */
size_t long_scratch(const struct long_products *job, size_t node)
{
    struct extent e = extent_of(job, node);
    struct shape shape = best_shape(job, node, e);
    if (!shape.primes) return 2 * (e.product + 1);
    return (operand_count(job) + 1) * shape.primes << shape.log;
}

/* ab in a.length + b.length words. A negative x is its words, unsigned, less 2^(64 x.length). */
static void signed_product(const struct gmp *gmp, word *out, struct integer a, struct integer b)
{
    if (a.length < b.length) gmp->mul(out, b.words, b.length, a.words, a.length);
    else gmp->mul(out, a.words, a.length, b.words, b.length);
    if (sign_word(a.words, a.length)) gmp->sub_n(out + a.length, out + a.length, b.words, b.length);
    if (sign_word(b.words, b.length)) gmp->sub_n(out + b.length, out + b.length, a.words, a.length);
}

static void multiply_by_gmp(const struct long_products *job, size_t node, size_t room, word *scratch)
{
    const struct gmp *gmp = &job->tables->gmp;
    const struct term *t = job->terms, *end = t + job->term_count;
    word *sum = scratch, *product = scratch + room;
    for (size_t out = 0; out < job->out.slots; out++) {
        size_t length = 0;
        for (; t < end && t->out == out; t++) {
            struct integer a = operand(job, node, t->a), b = operand(job, node, t->b);
            size_t own = a.length + b.length;
            if (!a.length || !b.length) continue;
            signed_product(gmp, length ? product : sum, a, b);
            if (length) {
                size_t both = most(length, own + 1);
                copy_words(product + own, (struct integer){product, own}, own, both - own);
                copy_words(sum + length, (struct integer){sum, length}, length, both - length);
                gmp->add_n(sum, sum, product, both);
                length = both;
            } else {
                sum[own] = sign_word(sum, own);
                length = own + 1;
            }
        }
        struct span *span = &job->out.spans[node * job->out.slots + out];
        word *to = job->out.words + span->start;
        size_t lo = job->windows ? job->windows[node].start : 0;
        copy_words(to, (struct integer){sum, length}, lo, span->length);
        span->length = trimmed(to, span->length);
    }
}

/* `index` is an operand in the first stage, and a result in the others. The scratch space holds
 * a spectrum for each operand, and then one for each `lane`, where a result is put together. */
void long_stage(const struct long_products *job, size_t node, struct shape shape, enum stage stage,
                size_t index, size_t lane, struct share share, word *scratch)
{
    const struct field *fields = job->tables->fields;
    size_t size = (size_t)shape.primes << shape.log, pairs = 0;
    if (stage == CUT_OPERAND) {
        struct integer x = operand(job, node, index);
        if (x.length && coefficient_count(x.length, shape.bytes) <= (size_t)1 << shape.log)
            job->kernel->forward(fields, shape, share, scratch + index * size, x);
        return;
    }
    const word *spectra[2 * MAX_TERMS];
    const struct term *end = job->terms + job->term_count;
    for (const struct term *t = first_term(job, index); t < end && t->out == index; t++)
        if (operand(job, node, t->a).length && operand(job, node, t->b).length) {
            spectra[2 * pairs] = scratch + t->a * size;
            spectra[2 * pairs++ + 1] = scratch + t->b * size;
        }
    word *rows = scratch + (operand_count(job) + lane) * size;
    if (stage == SUM_SPECTRA) {
        if (pairs) job->kernel->backward(fields, shape, share, spectra, pairs, rows);
        return;
    }
    struct span *span = &job->out.spans[node * job->out.slots + index];
    word *to = job->out.words + span->start;
    if (pairs)
        job->kernel->join(fields, shape, &job->tables->crt[shape.primes - LEAST_LONG_PRIMES], rows,
                          to, job->windows ? job->windows[node].start : 0, span->length);
    span->length = pairs ? trimmed(to, span->length) : 0;
}

void long_multiply(const struct long_products *job, size_t node, word *scratch)
{
    struct extent e = extent_of(job, node);
    struct shape shape = best_shape(job, node, e);
    struct share whole = {FIRST | SECOND, 0, 1};
    if (!shape.primes) {
        multiply_by_gmp(job, node, e.product + 1, scratch);
        return;
    }
    for (size_t i = 0; i < operand_count(job); i++)
        long_stage(job, node, shape, CUT_OPERAND, i, 0, whole, scratch);
    for (size_t i = 0; i < job->out.slots; i++) {
        long_stage(job, node, shape, SUM_SPECTRA, i, 0, whole, scratch);
        long_stage(job, node, shape, JOIN_RESULT, i, 0, whole, scratch);
    }
}

/* Each x of the node mod its positive modulus. A result has room for the modulus, and the scratch
 * space for the modulus and twice the longest x. */
void long_remainders(const struct gmp *gmp, struct batch xs, struct batch moduli, struct batch out,
                     size_t node, word *scratch)
{
    struct integer m = integer_at(moduli, node, 0);
    size_t room = m.length;
    while (!m.words[m.length - 1]) m.length--;
    for (size_t slot = 0; slot < xs.slots; slot++) {
        struct integer x = integer_at(xs, node, slot);
        struct span *span = &out.spans[node * out.slots + slot];
        word *to = out.words + span->start, is_negative = sign_word(x.words, x.length);
        word *magnitude = scratch, *quotient = scratch + x.length;
        memcpy(magnitude, x.words, x.length * sizeof(word));
        if (is_negative) negate(magnitude, x.length);
        memset(to, 0, room * sizeof(word));
        if (x.length < m.length) memcpy(to, magnitude, x.length * sizeof(word));
        else gmp->tdiv_qr(quotient, to, 0, magnitude, x.length, m.words, m.length);
        if (is_negative && trimmed(to, room)) gmp->sub_n(to, m.words, to, m.length);
        span->length = trimmed(to, room);
    }
}

/* The magnitude of a polynomial's value at n, and whether the value is negative. */
static int evaluate(word *value, const word *coefficients, size_t length, size_t width, int64_t n)
{
    word point = n < 0 ? -(word)n : (word)n;
    for (size_t w = 0; w < width; w++) value[w] = *coefficients++;
    for (size_t i = 1; i < length; i++) {
        unsigned __int128 sum = 0;
        if (n < 0) negate(value, width);
        for (size_t w = 0; w < width; w++) {
            sum = (unsigned __int128)value[w] * point + *coefficients++ + (word)(sum >> 64);
            value[w] = (word)sum;
        }
    }
    if (!sign_word(value, width)) return 0;
    negate(value, width);
    return 1;
}

size_t chain_scratch(const struct chain *chain, size_t slots, size_t room)
{
    return chain->polynomials * (chain->width + 2) + 2 * slots * (room + chain->width + 1);
}

/* The product of the values at lo+1 to hi, the last on the left. All slots of a node have the same
 * room, and the result is 0 if that is too little.
 *
 * The slots are kept at one length, and a step works mod 2^(64 wide), which holds its results.
 */
int chain_product(const struct chain *chain, int64_t lo, int64_t hi, struct batch out, size_t node,
                  word *scratch)
{
    struct span *spans = out.spans + node * out.slots;
    size_t width = chain->width, room = spans[0].length, stride = room + width + 1, length = 1;
    word *is_negative = scratch, *lengths = is_negative + chain->polynomials;
    word *values = lengths + chain->polynomials, *now = values + chain->polynomials * width;
    word *next = now + out.slots * stride;
    if (!room) return 0;
    for (size_t slot = 0; slot < out.slots; slot++) now[slot * stride] = chain->identity[slot];
    for (int64_t n = lo; n++ < hi;) {
        size_t longest = 0;
        for (size_t i = 0; i < chain->polynomials; i++) {
            const word *coefficients = chain->coefficients + i * chain->length * width;
            word *value = values + i * width;
            is_negative[i] = evaluate(value, coefficients, chain->length, width, n);
            for (lengths[i] = width; lengths[i] && !value[lengths[i] - 1];) lengths[i]--;
            longest = most(longest, lengths[i]);
        }
        size_t wide = length + longest + 1;
        for (size_t slot = 0; slot < out.slots; slot++) {
            word *x = now + slot * stride, sign = sign_word(x, length);
            for (size_t w = length; w < wide; w++) x[w] = sign;
            memset(next + slot * stride, 0, wide * sizeof(word));
        }
        for (const struct term *t = chain->terms; t < chain->terms + chain->term_count; t++)
            for (size_t w = 0; w < lengths[t->a]; w++)
                (is_negative[t->a] ? chain->gmp->submul_1 : chain->gmp->addmul_1)(
                    next + t->out * stride + w, now + t->b * stride, wide - w,
                    values[t->a * width + w]);
        length = 1;
        for (size_t slot = 0; slot < out.slots; slot++)
            length = most(length, trimmed(next + slot * stride, wide));
        if (length > room) return 0;
        word *spare = now;
        now = next, next = spare;
    }
    for (size_t slot = 0; slot < out.slots; slot++) {
        spans[slot].length = trimmed(now + slot * stride, length);
        memcpy(out.words + spans[slot].start, now + slot * stride, spans[slot].length * sizeof(word));
    }
    return 1;
}

#endif
