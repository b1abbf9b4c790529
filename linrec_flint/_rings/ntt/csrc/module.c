/* The Python module behind transforms.py. It checks every length, so no call reaches outside a buffer. */
#include <pyconfig.h>
#ifndef Py_GIL_DISABLED /* which has no stable ABI */
#define Py_LIMITED_API 0x030A0000
#endif
#include <Python.h>

#include "ntt.h"

/* Python 3.10's stable ABI has no Py_buffer. It has these two, which later headers omit but every
 * interpreter exports. The caller's references keep the memory alive. */
#if PY_VERSION_HEX >= 0x030D0000
PyAPI_FUNC(int) PyObject_AsReadBuffer(PyObject *, const void **, Py_ssize_t *);
PyAPI_FUNC(int) PyObject_AsWriteBuffer(PyObject *, void **, Py_ssize_t *);
#elif defined(__GNUC__)
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"
#endif

struct buffer {
    word *data;
    size_t words;
};

static int require(int condition, const char *message)
{
    if (!condition) PyErr_SetString(PyExc_ValueError, message);
    return condition;
}

/* Converters for PyArg_ParseTuple's "O&". */
static int readable(PyObject *object, void *result)
{
    const void *data;
    Py_ssize_t bytes;
    if (PyObject_AsReadBuffer(object, &data, &bytes) < 0) return 0;
    *(struct buffer *)result = (struct buffer){(word *)data, (size_t)bytes / sizeof(word)};
    return require(!bytes || (uintptr_t)data % sizeof(word) == 0, "an array is not aligned");
}

static int writable(PyObject *object, void *result)
{
    void *data;
    Py_ssize_t bytes;
    if (PyObject_AsWriteBuffer(object, &data, &bytes) < 0) {
        PyErr_Clear();
        return require(0, "out must be a writable, contiguous array");
    }
    return readable(object, result);
}

/* A share is the tuple (phases, part, parts). */
static int as_share(PyObject *tuple, void *result)
{
    unsigned char phases;
    unsigned short part, parts;
    if (!PyArg_Parse(tuple, "(bHH)", &phases, &part, &parts)) return 0;
    *(struct share *)result = (struct share){phases, part, parts};
    return require(part < parts, "the share is out of range");
}

/* The kernels that this processor and operating system can run, fastest first. */
static const struct kernel *usable[2];
static int usable_count;

static void find_kernels(void)
{
#if HAVE_KERNELS
    int count = 0;
    __builtin_cpu_init();
    if (__builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512ifma"))
        usable[count++] = &ntt_ifma;
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        usable[count++] = &ntt_avx2;
    usable_count = count;
#endif
}

const struct kernel *kernel_named(const char *name)
{
    for (int i = 0; i < usable_count; i++)
        if (strcmp(usable[i]->name, name) == 0) return usable[i];
    require(0, "this processor cannot run that kernel");
    return NULL;
}

/* A plan is the tuple (kernel, fields, log, words, digits). */
static const struct kernel *parse_plan(PyObject *tuple, struct plan *plan)
{
    const char *name;
    struct buffer fields;
    if (!PyArg_ParseTuple(tuple, "sO&iii", &name, readable, &fields, &plan->log, &plan->words,
                          &plan->digits))
        return NULL;
    size_t primes = fields.words * sizeof(word) / sizeof(struct field);
    plan->fields = (const struct field *)fields.data;
    plan->primes = (int)primes;
    int valid = 1 <= primes && primes <= MAX_PRIMES
                && MIN_LOG <= plan->log && plan->log <= MAX_LOG
                && 1 <= plan->words && plan->words <= MAX_WORDS
                && 1 <= plan->digits && plan->digits <= MAX_DIGITS;
    return require(valid, "the plan is out of range") ? kernel_named(name) : NULL;
}

static int is_spectrum(const struct plan *plan, struct buffer buffer)
{
    return require(buffer.words == (size_t)plan->primes << plan->log,
                   "a spectrum does not belong to these transforms");
}

#include "long_module.h"

static PyObject *kernels(PyObject *Py_UNUSED(module), PyObject *Py_UNUSED(args))
{
    PyObject *result = PyDict_New();
    for (int i = 0; result && i < usable_count; i++) {
        PyObject *bits = PyLong_FromLong(usable[i]->limb_bits);
        if (!bits || PyDict_SetItemString(result, usable[i]->name, bits) < 0) Py_CLEAR(result);
        Py_XDECREF(bits);
    }
    return result;
}

static PyObject *field(PyObject *Py_UNUSED(module), PyObject *args)
{
    const char *name;
    const struct kernel *kernel;
    unsigned long long p, root;
    if (!PyArg_ParseTuple(args, "sKK", &name, &p, &root) || !(kernel = kernel_named(name))
        || !require(p >> 50 == 0 && p % 2 && root < p, "the prime or its root is out of range"))
        return NULL;
    struct field result;
    kernel->make_field(&result, p, root);
    return PyBytes_FromStringAndSize((const char *)&result, sizeof result);
}

static PyObject *forward(PyObject *Py_UNUSED(module), PyObject *args)
{
    PyObject *tuple;
    const struct kernel *kernel;
    struct plan plan;
    struct buffer in, out;
    struct share share;
    if (!PyArg_ParseTuple(args, "O!O&O&O&", &PyTuple_Type, &tuple, readable, &in, writable, &out,
                          as_share, &share)
        || !(kernel = parse_plan(tuple, &plan)) || !is_spectrum(&plan, out)
        || !require(in.words <= (size_t)plan.words << plan.log, "the vector is longer than size"))
        return NULL;
    Py_BEGIN_ALLOW_THREADS
    kernel->forward(&plan, share, out.data, in.data, in.words / plan.words);
    Py_END_ALLOW_THREADS
    return Py_BuildValue("");
}

/* The addresses of a tuple of spectra, for the caller to free. */
static const word **parse_spectra(const struct plan *plan, PyObject *tuple)
{
    Py_ssize_t count = PyTuple_Size(tuple);
    if (!require(count > 0 && count % 2 == 0, "pairs must be one or more pairs of spectra"))
        return NULL;
    const word **spectra = PyMem_Malloc(count * sizeof *spectra);
    if (!spectra) PyErr_NoMemory();
    for (Py_ssize_t i = 0; spectra && i < count; i++) {
        struct buffer spectrum;
        if (!readable(PyTuple_GetItem(tuple, i), &spectrum) || !is_spectrum(plan, spectrum)) {
            PyMem_Free(spectra);
            return NULL;
        }
        spectra[i] = spectrum.data;
    }
    return spectra;
}

static PyObject *backward(PyObject *Py_UNUSED(module), PyObject *args)
{
    PyObject *tuple, *factors;
    const struct kernel *kernel;
    struct plan plan;
    struct buffer scales, reduction, scratch, out;
    struct share share;
    Py_ssize_t lo;
    if (!PyArg_ParseTuple(args, "O!O&O&O!O&nO&O&", &PyTuple_Type, &tuple, readable, &scales,
                          readable, &reduction, &PyTuple_Type, &factors, writable, &scratch, &lo,
                          writable, &out, as_share, &share)
        || !(kernel = parse_plan(tuple, &plan)) || !is_spectrum(&plan, scratch))
        return NULL;
    size_t primes = plan.primes, limbs = 52 / kernel->limb_bits * (plan.digits + 1);
    size_t pairs = PyTuple_Size(factors) / 2, hi = lo + out.words / plan.words;
    const word **spectra;
    if (!require(scales.words == primes && reduction.words == plan.digits + (primes + 1) * limbs,
                 "the constants do not match the plan")
        || !require(lo >= 0 && hi <= (size_t)1 << plan.log, "the coefficients are out of range")
        || !(spectra = parse_spectra(&plan, factors)))
        return NULL;
    struct crt crt = {scales.data, reduction.data, reduction.data + plan.digits, NULL};
    Py_BEGIN_ALLOW_THREADS
    kernel->backward(&plan, share, &crt, spectra, pairs, scratch.data, out.data, lo, hi);
    Py_END_ALLOW_THREADS
    PyMem_Free(spectra);
    return Py_BuildValue("");
}

static PyObject *even_part(PyObject *Py_UNUSED(module), PyObject *args)
{
    PyObject *tuple;
    const struct kernel *kernel;
    struct plan plan;
    struct buffer out, a, b, weight;
    if (!PyArg_ParseTuple(args, "O!O&O&O&O&", &PyTuple_Type, &tuple, writable, &out, readable, &a,
                          readable, &b, readable, &weight)
        || !(kernel = parse_plan(tuple, &plan))
        || !require(plan.primes == 1 && plan.log > MIN_LOG, "the plan is out of range")
        || !is_spectrum(&plan, out) || !is_spectrum(&plan, a) || !is_spectrum(&plan, b)
        || !is_spectrum(&plan, weight)
        || !require(out.data != a.data && out.data != b.data && out.data != weight.data,
                    "out must not be an input"))
        return NULL;
    Py_BEGIN_ALLOW_THREADS
    kernel->even_part(&plan, out.data, a.data, b.data, weight.data);
    Py_END_ALLOW_THREADS
    return Py_BuildValue("");
}

static PyObject *address(PyObject *Py_UNUSED(module), PyObject *array)
{
    struct buffer buffer;
    return readable(array, &buffer) ? PyLong_FromVoidPtr(buffer.data) : NULL;
}

/* In arrays.c. */
PyObject *elementwise(PyObject *, PyObject *), *sums_of_products(PyObject *, PyObject *),
    *prefix_products(PyObject *, PyObject *), *polynomial_values(PyObject *, PyObject *);

/* Raise this, here and in transforms.py, when a function is added or changes its arguments. An
 * extension that is left over from other sources is then set aside, and not misread. */
#define INTERFACE_VERSION 2

static PyObject *interface_version(PyObject *module, PyObject *nothing)
{
    (void)module, (void)nothing;
    return PyLong_FromLong(INTERFACE_VERSION);
}

static PyMethodDef methods[] = {
    {"interface_version", interface_version, METH_NOARGS, "The version of these functions."},
    LONG_METHODS
    {"kernels", kernels, METH_NOARGS, "The usable kernels, fastest first, with their limb sizes."},
    {"field", field, METH_VARARGS, "A kernel's tables for one prime."},
    {"forward", forward, METH_VARARGS, "Write the spectrum of a vector."},
    {"backward", backward, METH_VARARGS, "Write coefficients of a sum of products of spectra."},
    {"even_part", even_part, METH_VARARGS, "Write the spectrum after one step of Graeffe's."},
    {"address", address, METH_O, "Where an array starts in memory."},
    {"elementwise", elementwise, METH_VARARGS, "Write sums, differences or products mod a word."},
    {"sums_of_products", sums_of_products, METH_VARARGS, "Write sums of products of rows."},
    {"prefix_products", prefix_products, METH_VARARGS, "Write the products of a vector's prefixes."},
    {"polynomial_values", polynomial_values, METH_VARARGS, "Write polynomials' values at points."},
    {NULL, NULL, 0, NULL},
};

static struct PyModuleDef definition = {
    PyModuleDef_HEAD_INIT,
    .m_name = "linrec_flint._rings.ntt._ntt",
    .m_doc = "Number-theoretic transforms in vector instructions.",
    .m_methods = methods,
};

PyMODINIT_FUNC PyInit__ntt(void)
{
    find_kernels();
    return PyModuleDef_Init(&definition);
}
