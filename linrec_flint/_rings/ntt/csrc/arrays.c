/* The Python side of pointwise.h. It takes NumPy's arrays with any strides, and checks every shape,
 * so no call reaches outside an array. */
#include <pyconfig.h>
#ifndef Py_GIL_DISABLED /* which has no stable ABI */
#define Py_LIMITED_API 0x030A0000
#endif
#include <Python.h>

#include "ntt.h"

enum {
    STRIP = 512,   /* columns whose rows stay in the cache through all sums of products */
    NARROW = 16,   /* with fewer columns, an elementwise operation may run down the columns */
    UNLOCKED = 512 /* elements; work on fewer ends before another thread could take the GIL */
};

/* What NumPy documents as the C side of its array interface, __array_struct__. */
struct interface {
    int two, axes;
    char kind;
    int item_size, flags;
    Py_intptr_t *shape, *strides;
    void *data;
};
enum { ALIGNED = 0x100, NOT_SWAPPED = 0x200, WRITABLE = 0x400 };

/* An array of uint64. A vector is one row. Strides count words, and are 0 on an axis of length 1,
 * so such an axis repeats. The caller's references keep the memory alive. */
struct table {
    word *data;
    size_t rows, columns;
    ptrdiff_t down, across;
    int is_valid, is_writable;
};

/* A converter for PyArg_ParseTuple's "O&". Another type, or more axes, is not `is_valid`. */
static int as_table(PyObject *array, void *result)
{
    PyObject *capsule = PyObject_GetAttrString(array, "__array_struct__");
    const struct interface *view = capsule ? PyCapsule_GetPointer(capsule, NULL) : NULL;
    struct table t = {0};
    if (view && view->kind == 'u' && view->item_size == sizeof(word) && view->flags & ALIGNED
        && view->flags & NOT_SWAPPED && (view->axes == 1 || view->axes == 2)) {
        int last = view->axes - 1;
        t.data = view->data;
        t.rows = last ? view->shape[0] : 1;
        t.columns = view->shape[last];
        t.down = t.rows > 1 ? view->strides[0] / view->item_size : 0;
        t.across = t.columns > 1 ? view->strides[last] / view->item_size : 0;
        t.is_valid = 1;
        t.is_writable = (view->flags & WRITABLE) != 0;
    }
    *(struct table *)result = t;
    Py_XDECREF(capsule);
    return view != NULL;
}

struct ring {
    const struct pointwise *kernel;
    word modulus;
};

/* A ring is the tuple (kernel, modulus). */
static int as_ring(PyObject *tuple, void *result)
{
    const char *name;
    unsigned long long modulus;
    const struct kernel *kernel;
    if (!PyArg_Parse(tuple, "(sK)", &name, &modulus) || !(kernel = kernel_named(name))) return 0;
    *(struct ring *)result = (struct ring){kernel->pointwise, modulus};
    if (!modulus) PyErr_SetString(PyExc_ValueError, "the modulus must not be 0");
    return modulus != 0;
}

static struct row row_of(struct table t, size_t row, size_t column)
{
    return (struct row){t.data + (ptrdiff_t)row * t.down + (ptrdiff_t)column * t.across, t.across};
}

/* The least address of an element if `side` is -1, and the greatest if it is 1. */
static uintptr_t edge(struct table t, int side)
{
    ptrdiff_t down = (ptrdiff_t)(t.rows - 1) * t.down, across = (ptrdiff_t)(t.columns - 1) * t.across;
    ptrdiff_t words = (down * side > 0 ? down : 0) + (across * side > 0 ? across : 0);
    return (uintptr_t)t.data + (uintptr_t)words * sizeof(word);
}

static int is_apart(struct table a, struct table b)
{
    return !a.rows || !a.columns || !b.rows || !b.columns || edge(a, 1) < edge(b, -1)
           || edge(b, 1) < edge(a, -1);
}

static int spreads_to(struct table t, struct table out)
{
    int is_out = t.data == out.data && t.down == out.down && t.across == out.across;
    return t.is_valid && (t.rows == out.rows || t.rows == 1)
           && (t.columns == out.columns || t.columns == 1) && (is_out || is_apart(t, out));
}

static int is_one_run(struct table t, size_t columns) { return t.down == t.across * (ptrdiff_t)columns; }

static struct table transposed(struct table t)
{
    return (struct table){t.data, t.columns, t.rows, t.across, t.down, t.is_valid, t.is_writable};
}

static PyThreadState *unlock(size_t work) { return work < UNLOCKED ? NULL : PyEval_SaveThread(); }

static void relock(PyThreadState *state)
{
    if (state) PyEval_RestoreThread(state);
}

static PyObject *refuse(void)
{
    PyErr_SetString(PyExc_ValueError, "the arrays must be of uint64, fit in shape, and not overlap");
    return NULL;
}

/* out = a + b, a - b or a * b, with broadcasting. False, with nothing done, for other arrays than
 * the kernels take. */
PyObject *elementwise(PyObject *Py_UNUSED(module), PyObject *args)
{
    struct ring ring;
    int sign;
    struct table out, a, b;
    if (!PyArg_ParseTuple(args, "O&CO&O&O&", as_ring, &ring, &sign, as_table, &out, as_table, &a,
                          as_table, &b))
        return NULL;
    if (!out.is_writable || !spreads_to(a, out) || !spreads_to(b, out)) return PyBool_FromLong(0);
    if (is_one_run(out, out.columns) && is_one_run(a, out.columns) && is_one_run(b, out.columns)) {
        out.columns *= out.rows;
        out.rows = 1;
    } else if (out.columns < NARROW && out.columns < out.rows) {
        out = transposed(out), a = transposed(a), b = transposed(b);
    }
    const ptrdiff_t no_offsets[2] = {0, 0};
    PyThreadState *state = unlock(out.rows * out.columns);
    for (size_t i = 0; out.columns && i < out.rows; i++) {
        struct row z = row_of(out, i, 0), x = row_of(a, i, 0), y = row_of(b, i, 0);
        if (sign == '*') ring.kernel->multiply(ring.modulus, z, x, y, no_offsets, 1, out.columns);
        else ring.kernel->add(ring.modulus, sign == '-', z, x, y, out.columns);
    }
    relock(state);
    return PyBool_FromLong(1);
}

/* Row e of `out` is the sum of a[i] * b[j] over the rows (e, i, j) of `terms`, in which e rises. */
PyObject *sums_of_products(PyObject *Py_UNUSED(module), PyObject *args)
{
    struct ring ring;
    struct table out, a, b, terms;
    if (!PyArg_ParseTuple(args, "O&O&O&O&O&", as_ring, &ring, as_table, &out, as_table, &a,
                          as_table, &b, as_table, &terms))
        return NULL;
    if (!out.is_writable || !a.is_valid || !b.is_valid || !is_apart(a, out) || !is_apart(b, out)
        || (a.columns != out.columns && a.columns != 1) || b.columns != out.columns
        || terms.columns != 3)
        return refuse();
    /* Two offsets for each term, and then the number of terms for each row of `out`. */
    ptrdiff_t *offsets = PyMem_Calloc(2 * terms.rows + out.rows + 1, sizeof *offsets);
    if (!offsets) return PyErr_NoMemory();
    ptrdiff_t *counts = offsets + 2 * terms.rows;
    for (size_t t = 0, last = 0; t < terms.rows; t++) {
        const word *term = row_of(terms, t, 0).data;
        size_t e = term[0], i = term[terms.across], j = term[2 * terms.across];
        if (e < last || e >= out.rows || i >= a.rows || j >= b.rows) {
            PyMem_Free(offsets);
            return refuse();
        }
        offsets[2 * t] = (ptrdiff_t)i * a.down;
        offsets[2 * t + 1] = (ptrdiff_t)j * b.down;
        counts[last = e]++;
    }
    PyThreadState *state = unlock(terms.rows * out.columns);
    for (size_t at = 0; at < out.columns; at += STRIP) {
        size_t width = out.columns - at < STRIP ? out.columns - at : STRIP;
        const ptrdiff_t *own = offsets;
        for (size_t e = 0; e < out.rows; own += 2 * counts[e++])
            ring.kernel->multiply(ring.modulus, row_of(out, e, at), row_of(a, 0, at),
                                  row_of(b, 0, at), own, counts[e], width);
    }
    relock(state);
    PyMem_Free(offsets);
    return Py_BuildValue("");
}

PyObject *prefix_products(PyObject *Py_UNUSED(module), PyObject *args)
{
    struct ring ring;
    struct table out, in;
    if (!PyArg_ParseTuple(args, "O&O&O&", as_ring, &ring, as_table, &out, as_table, &in))
        return NULL;
    if (!out.is_writable || !in.is_valid || out.rows != 1 || in.rows != 1 || !is_apart(in, out)
        || out.columns != in.columns + 1 || out.across != (out.columns > 1))
        return refuse();
    PyThreadState *state = unlock(in.columns);
    ring.kernel->scan(ring.modulus, out.data, row_of(in, 0, 0), in.columns);
    relock(state);
    return Py_BuildValue("");
}

PyObject *polynomial_values(PyObject *Py_UNUSED(module), PyObject *args)
{
    struct ring ring;
    struct table out, polynomials, points;
    if (!PyArg_ParseTuple(args, "O&O&O&O&", as_ring, &ring, as_table, &out, as_table, &polynomials,
                          as_table, &points))
        return NULL;
    if (!out.is_writable || !polynomials.columns || polynomials.rows != out.rows || points.rows != 1
        || points.columns != out.columns || !is_apart(polynomials, out) || !is_apart(points, out))
        return refuse();
    PyThreadState *state = unlock(out.rows * out.columns * polynomials.columns);
    for (size_t i = 0; i < out.rows; i++)
        ring.kernel->horner(ring.modulus, row_of(out, i, 0), row_of(polynomials, i, 0),
                            polynomials.columns, row_of(points, 0, 0), out.columns);
    relock(state);
    return Py_BuildValue("");
}
