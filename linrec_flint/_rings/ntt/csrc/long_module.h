/* The Python side of longs.h. Included in module.c, whose converters it uses. */
#include "longs.h"

#if HAVE_KERNELS

/* A batch is the tuple (words, spans, slots). */
static int parse_batch(PyObject *tuple, struct batch *batch, int (*convert)(PyObject *, void *),
                       int has_spans)
{
    struct buffer words, spans;
    Py_ssize_t slots;
    if (!require(PyTuple_Check(tuple), "a batch must be a tuple")
        || !PyArg_ParseTuple(tuple, "O&O&n", convert, &words, convert, &spans, &slots)
        || !require(slots >= 0, "a batch cannot have fewer than 0 slots"))
        return 0;
    size_t nodes = slots ? spans.words / 2 / slots : 0;
    *batch = (struct batch){words.data, (struct span *)spans.data, nodes, slots};
    int valid = 1;
    for (const struct span *s = batch->spans; has_spans && s < batch->spans + nodes * slots; s++)
        valid &= s->start <= words.words && s->length <= words.words - s->start;
    return require(valid, "a span lies outside its words");
}

static int as_input(PyObject *tuple, void *batch) { return parse_batch(tuple, batch, readable, 1); }
static int as_output(PyObject *tuple, void *batch) { return parse_batch(tuple, batch, writable, 1); }
static int as_blank(PyObject *tuple, void *batch) { return parse_batch(tuple, batch, writable, 0); }

static int as_tables(PyObject *object, void *result)
{
    struct buffer buffer;
    if (!readable(object, &buffer)) return 0;
    *(const struct long_tables **)result = (const struct long_tables *)buffer.data;
    return require(buffer.words * sizeof(word) == sizeof(struct long_tables), "these are no tables");
}

static int has_nodes(struct batch batch, size_t nodes)
{
    return require(!batch.slots || batch.nodes == nodes, "the batches differ in length");
}

static int are_terms(const struct term *terms, size_t count, size_t outs, size_t as, size_t bs)
{
    int valid = outs > 0;
    for (size_t i = 0; i < count; i++)
        valid &= terms[i].out < outs && terms[i].a < as && terms[i].b < bs
                 && (i < 1 || terms[i - 1].out <= terms[i].out)
                 && (i < MAX_TERMS || terms[i - MAX_TERMS].out < terms[i].out);
    return require(valid, "the terms are out of range or out of order");
}

/* A job is the tuple (kernel, tables, butterfly, terms, left, right, windows). `out` is set. */
static int parse_products(PyObject *tuple, struct long_products *job)
{
    const char *name;
    const struct kernel *kernel;
    struct buffer terms, windows;
    if (!PyArg_ParseTuple(tuple, "sO&dO&O&O&O&", &name, as_tables, &job->tables, &job->butterfly,
                          readable, &terms, as_input, &job->left, as_input, &job->right, readable,
                          &windows)
        || !(kernel = kernel_named(name)))
        return 0;
    size_t operands = job->left.slots + job->right.slots, nodes = job->out.nodes;
    job->kernel = kernel == &ntt_avx2 ? &longs_avx2 : &longs_ifma;
    job->terms = (const struct term *)terms.data;
    job->term_count = terms.words / 3;
    job->windows = windows.words ? (const struct span *)windows.data : NULL;
    word all = 0;
    for (size_t i = 0; i < windows.words; i++) all |= windows.data[i];
    return has_nodes(job->left, nodes) && has_nodes(job->right, nodes)
           && are_terms(job->terms, job->term_count, job->out.slots, operands, operands)
           && require((!windows.words || windows.words == 2 * nodes) && all >> 48 == 0,
                      "the windows are out of range");
}

static PyObject *lay_out_products(PyObject *Py_UNUSED(module), PyObject *args)
{
    PyObject *tuple;
    struct long_products job;
    if (!PyArg_ParseTuple(args, "O!O&", &PyTuple_Type, &tuple, as_blank, &job.out)
        || !parse_products(tuple, &job))
        return NULL;
    size_t words = 0, scratch = 0, spectrum = 0;
    Py_BEGIN_ALLOW_THREADS
    for (size_t node = 0; node < job.out.nodes; node++) {
        size_t own = long_scratch(&job, node);
        if (own > scratch) {
            struct shape shape = long_shape(&job, node);
            scratch = own, spectrum = (size_t)shape.primes << shape.log;
        }
        for (size_t out = 0; out < job.out.slots; out++) {
            size_t room = job.windows ? job.windows[node].length : long_room(&job, node, out);
            job.out.spans[node * job.out.slots + out] = (struct span){words, room};
            words += room;
        }
    }
    Py_END_ALLOW_THREADS
    return Py_BuildValue("nnn", words, scratch, spectrum);
}

static PyObject *multiply_nodes(PyObject *Py_UNUSED(module), PyObject *args)
{
    PyObject *tuple;
    struct long_products job;
    struct buffer scratch;
    if (!PyArg_ParseTuple(args, "O!O&O&", &PyTuple_Type, &tuple, as_output, &job.out, writable,
                          &scratch)
        || !parse_products(tuple, &job))
        return NULL;
    size_t node = 0;
    Py_BEGIN_ALLOW_THREADS
    for (; node < job.out.nodes && long_scratch(&job, node) <= scratch.words; node++)
        long_multiply(&job, node, scratch.data);
    Py_END_ALLOW_THREADS
    return require(node == job.out.nodes, "the scratch space is short") ? Py_BuildValue("") : NULL;
}

static PyObject *multiply_stage(PyObject *Py_UNUSED(module), PyObject *args)
{
    PyObject *tuple;
    struct long_products job;
    struct buffer scratch;
    struct share share;
    unsigned char stage;
    unsigned short index, lane;
    if (!PyArg_ParseTuple(args, "O!O&O&(bHHO&)", &PyTuple_Type, &tuple, as_output, &job.out,
                          writable, &scratch, &stage, &index, &lane, as_share, &share)
        || !parse_products(tuple, &job) || !require(job.out.nodes == 1, "a stage is of one node"))
        return NULL;
    struct shape shape = long_shape(&job, 0);
    size_t operands = job.left.slots + job.right.slots;
    if (!require(shape.primes && stage <= JOIN_RESULT
                     && index < (stage == CUT_OPERAND ? operands : job.out.slots)
                     && (operands + lane + 1) * shape.primes << shape.log <= scratch.words,
                 "the stage is out of range"))
        return NULL;
    Py_BEGIN_ALLOW_THREADS
    long_stage(&job, 0, shape, stage, index, lane, share, scratch.data);
    Py_END_ALLOW_THREADS
    return Py_BuildValue("");
}

static int can_reduce(struct batch xs, struct batch moduli, struct batch out, size_t node,
                      size_t scratch)
{
    struct span m = moduli.spans[node];
    word any = 0;
    for (size_t i = 0; i < m.length; i++) any |= moduli.words[m.start + i];
    int valid = any && !sign_word(moduli.words + m.start, m.length);
    for (size_t i = node * xs.slots; i < (node + 1) * xs.slots; i++)
        valid &= out.spans[i].length >= m.length && 2 * xs.spans[i].length + m.length <= scratch;
    return valid;
}

static PyObject *reduce_nodes(PyObject *Py_UNUSED(module), PyObject *args)
{
    const struct long_tables *tables;
    struct batch xs, moduli, out;
    struct buffer scratch;
    if (!PyArg_ParseTuple(args, "O&O&O&O&O&", as_tables, &tables, as_input, &xs, as_input, &moduli,
                          as_output, &out, writable, &scratch)
        || !require(moduli.slots == 1 && xs.slots == out.slots, "the slots do not match")
        || !has_nodes(xs, out.nodes) || !has_nodes(moduli, out.nodes))
        return NULL;
    size_t node = 0;
    Py_BEGIN_ALLOW_THREADS
    for (; node < out.nodes && can_reduce(xs, moduli, out, node, scratch.words); node++)
        long_remainders(&tables->gmp, xs, moduli, out, node, scratch.data);
    Py_END_ALLOW_THREADS
    return require(node == out.nodes, "a modulus is not positive, or the room is short")
               ? Py_BuildValue("") : NULL;
}

static int can_chain(const struct chain *chain, const int64_t *ends, struct batch out, size_t node,
                     size_t scratch)
{
    const struct span *spans = out.spans + node * out.slots;
    int valid = ends[0] <= ends[1] && ends[1] < INT64_MAX
                && chain_scratch(chain, out.slots, spans[0].length) <= scratch;
    for (size_t slot = 0; slot < out.slots; slot++) valid &= spans[slot].length == spans[0].length;
    return valid;
}

/* Node i is the product over the points after ends[i], up to ends[i+1]. */
static PyObject *chain_nodes(PyObject *Py_UNUSED(module), PyObject *args)
{
    const struct long_tables *tables;
    struct buffer coefficients, terms, identity, ends, scratch;
    struct batch out;
    Py_ssize_t length, width;
    if (!PyArg_ParseTuple(args, "O&(O&nnO&O&)O&O&O&", as_tables, &tables, readable, &coefficients,
                          &length, &width, readable, &terms, readable, &identity, readable, &ends,
                          as_output, &out, writable, &scratch)
        || !require(length > 0 && width > 0 && (size_t)width <= coefficients.words
                        && identity.words == out.slots && ends.words == out.nodes + 1,
                    "the chain does not match its results"))
        return NULL;
    struct chain chain = {&tables->gmp, coefficients.data, coefficients.words / length / width,
                          length, width, (const struct term *)terms.data, terms.words / 3,
                          identity.data};
    if (!are_terms(chain.terms, chain.term_count, out.slots, chain.polynomials, out.slots))
        return NULL;
    const int64_t *end = (const int64_t *)ends.data;
    size_t node = 0;
    Py_BEGIN_ALLOW_THREADS
    while (node < out.nodes && can_chain(&chain, end + node, out, node, scratch.words)
           && chain_product(&chain, end[node], end[node + 1], out, node, scratch.data))
        node++;
    Py_END_ALLOW_THREADS
    return require(node == out.nodes, "the ends fall, or the room is short")
               ? Py_BuildValue("") : NULL;
}

#define LONG_METHODS                                                                             \
    {"lay_out_products", lay_out_products, METH_VARARGS,                                         \
     "Write the spans of results. Give the words for all, for scratch space and in a spectrum."}, \
    {"multiply_nodes", multiply_nodes, METH_VARARGS, "Write sums of products of long integers."}, \
    {"multiply_stage", multiply_stage, METH_VARARGS, "Do a share of that for one node."},        \
    {"reduce_nodes", reduce_nodes, METH_VARARGS, "Write remainders of long integers."},          \
    {"chain_nodes", chain_nodes, METH_VARARGS, "Write products of consecutive steps."},
#else
#define LONG_METHODS
#endif
