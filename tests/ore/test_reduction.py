"""When a shorter equation is searched for."""

import linrec_flint as lf
from linrec_flint._ore import reduction


def test_an_irreducible_product_is_not_searched(monkeypatch):
    r = lf.Recurrence("(n+1)a(n) = (n+4)a(n-1) + n*a(n-2), a(0) = 1, a(1) = 2")
    s = lf.Recurrence("(n+2)a(n) = (2n+1)a(n-1) + (n+7)a(n-2), a(0) = 3, a(1) = 1")
    monkeypatch.delattr(reduction._Solution, "guess")
    assert (r * s).order == 4


def test_a_product_that_vanishes_is_still_shortened():
    r = lf.Recurrence("(n+1)a(n) = (n+4)a(n-1) + n*a(n-2), a(0) = 1, a(1) = 2")
    zero = lf.Recurrence("(n+2)a(n) = (2n+1)a(n-1) + (n+7)a(n-2), a(0) = 0, a(1) = 0")
    assert (r * zero).order <= 1
