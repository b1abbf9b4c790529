"""Tables with headers and columns of text, spreadsheets' numbers, and OEIS entries."""

import pytest

from linrec_flint import InputError
from linrec_flint._text import read_terms

TERMS = [1, -5, 132, 1430]


def table(header, row):
    return header + "\n" + "".join(row.format(n=n, a=a) + "\n" for n, a in enumerate(TERMS, 3))


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("n,a(n),note", "{n},{a},checked"),
        ("n,a(n),note", '{n},{a},"checked, twice (2 ways)"'),
        ("n,a(n),note", "{n},{a},"),
        ("source;n;value", "run {n};{n};{a}"),
        ("n\ta(n)\tratio", "{n}\t{a}\t0.5"),
        ("n a(n) note", "{n} {a} two words"),
        ("", "{n} {a} two words"),
        ("", "name,{n},{a}"),
        ("step,size,remark", "{n},{a},fine"),
        ("a(n),n", "{a},{n}"),
        ("Title, 2020\n\nValue;Index", "{a};{n}"),
        ("u_k k", "{a} {n}"),
        ("size,n", "{a},{n}"),
        ("a(n),row", "{a},{n}"),
        (",n,a(n)", "7,{n},{a}"),
        ("| a(n) | n |\n|---|---|", "| {a} | {n} |"),
        ("n,a(n)", '{n},"{a:,}"'),
        ("n,a(n)", "{n},{a:.5E}"),
        ("n, a(n)", "({n}, {a}),"),
        ("n, a(n)", "[{n}, {a}]"),
        ("", "{n:.18e} {a:.18e}"),
    ],
)
def test_tables(header, row):
    assert read_terms(table(header, row)) == (TERMS, 3)


@pytest.mark.parametrize(
    "text",
    [
        table("a(n),note", "{a},fine"),
        table('Report 7\n""\na(n)', "{a}"),
        table("a(n)\n----", "{a}") + '""\n',
        "1E+00, -5E+00, 1.32E+02, 1.430E+03",
        '1,-5,132,"1,430"',
        "%S A000000 1,-5,\n%T A000000 132,\n%U A000000 1430",
        "%S 1,5,132,1430\n%V 1,-5,132,\n%W 1430",
    ],
)
def test_terms_without_indices(text):
    assert read_terms(text) == (TERMS, None)


def test_signs_do_not_make_groups():
    assert read_terms("2,100,-3,100, ...") == ([2, 100, -3, 100], None)


def test_a_whole_entry():
    entry = (
        "%I A000000 #7\n%S A000000 1,-5,\n%T A000000 132,1430\n%N A000000 1, 2, 3.\n%O A000000 3,2"
    )
    assert read_terms(entry) == (TERMS, 3)


@pytest.mark.parametrize(
    ("text", "line", "message"),
    [
        ("a(n)\nabout 1\n2\n3\n", 2, "not an exact number"),
        ("a(n)\nunknown\n2\n3\n", 2, "not an exact number"),
        ("size\nmaybe 1\n2\n3\n", 2, "not a number"),
        ("about 1\n2\n3\n", 1, "not an exact number"),
        ("a(n)\n~1\n2\n3\n", 2, "not an exact number"),
        ('size\n""\n2\n3\n', 2, "no value"),
        ('1\n""\n2\n3\n', 2, "no value"),
        ('1,"",2,3\n', 1, "not a number"),
        ("n,a(n)\n0,about 1\n1,2\n2,3\n", 2, "not an exact number"),
        ('n,a(n)\n0,""\n1,2\n2,3\n', 2, "no value"),
        ("a(n),n\nabout 1,0\n2,1\n3,2\n", 2, "not an exact number"),
        ("size,note\nabout 1,x\n2,x\n3,x\n4,x\n", 2, "not an exact number"),
        ("n,a(n)\n#DIV/0!,1\n1,2\n2,3\n", 2, "not an exact number"),
        ("n,a(n)\n0,\n1,\n2,\n", 2, "no value"),
        ("n,a(n)\n0\n1\n2\n", 2, "no value"),
        ("n;size\n0;\n1;\n2;\n", 2, "no value"),
        ("step,size\n0,\n1,\n2,\n", 2, "no value"),
        ("a(n),note\n1,x\n...\n5,x\n", 3, "not an exact number"),
        ("n\n0\n1\n2\n", 2, "no value"),
        ("n,a(n),b(n)\n0,1,1\n1,2,3\n", 1, "both"),
        ("0 1\n1 2\n2 3 million\n3 4\n", 3, "not an exact number"),
        ("n,a(n)\n0,429\n1,1,430\n", 3, "thousands"),
        ("n,a(n),note\n0,132,x\n1,429,x\n2,1,430\n", 4, "thousands"),
        ("n,a(n),note\n0,1,430,x\n1,4,862,x\n", 2, "thousands"),
        ("0,429\n1,1,430\n2,4,862\n", 2, "thousands"),
        ("n;a(n)\n0;1,430\n", 2, "thousands"),
        ("1,430\n4,862\n16,796\n", 2, "thousands"),
        ("429, 1,430, 4,862", 1, "thousands"),
        ("1,430 4,862 16,796", 1, "thousands"),
        ("256,512,1,024", 1, "thousands"),
        ("1E+00\n1.43E+03\n", 2, "rounded"),
        ("1.00000000000000000E+17", 1, "rounded"),
        ("%S A000000 1,2,\n%U A000000 3,4", 2, "%T line"),
        ("%S A000000 1,2\n%S A000001 3,4", 2, "one entry"),
    ],
)
def test_faults_name_the_line(text, line, message):
    with pytest.raises(InputError, match=f"line {line}: .*{message}"):
        read_terms(text)


@pytest.mark.parametrize(
    ("text", "offset"),
    [
        ("a(1) = 3\na(2) = 1\na(3) = 4\na(4) = 9\n", 1),
        ("Results\nf[-1] := 3;\nf[0] := 1;\nf[1] := 4;\nf[2] := 9;\n", -1),
        ("n=5: 3\nn=6: 1\nn=7: 4\nn=8: 9\n", 5),
        ("n = 5, a(n) = 3\nn = 6, a(n) = 1\nn = 7, a(n) = 4\nn = 8, a(n) = 9\n", 5),
        ("{{2, 3}, {3, 1}, {4, 4}, {5, 9}}", 2),
        ("[(0, 3), (1, 1),\n (2, 4), (3, 9)]", 0),
        ("{{3}, {1, 4}, {9}}", None),
        ("a = [3,\n1,\n4,\n9]", None),
        ("array([3,\n       1,\n       4,\n       9])", None),
        ("T(3, k)\n3 1 4 9", None),
        ("[1] 3 1 4 9", None),
        ("[1] 3 1\n[3] 4 9", None),
        ("[1] 3\n[2] 1\n[3] 4\n[4] 9", 1),
    ],
)
def test_the_output_of_programs(text, offset):
    assert read_terms(text) == ([3, 1, 4, 9], offset)


@pytest.mark.parametrize(
    ("text", "line", "message"),
    [
        *[(f"Trees\n{gap}\n1\n2\n5\n", 2, "exact") for gap in ("?", "-", "...", "NA", "unknown")],
        ("Lucas (2, 1)\n2 1 3 4", 1, "exact"),
        ("a = [1,\n2,\n3]\n4", 1, "exact"),
        ("a(1) = 5\nb(2) = 7", 2, "another sequence"),
        ("terms: 1\n1\n2\n5", 1, "exact"),
        ("Trees: 1,\n1,\n2,\n5", 1, "exact"),
        ("x,y,z\n0,,\n1,,\n2,,\n", 2, "no value"),
        ("# n,a(n)\n0,\n1,\n2,\n", 2, "no value"),
        ("size,number of trees\n0,\n1,\n2,\n", 2, "no value"),
        ("x,y\n0,TBD\n1,TBD\n2,TBD\n", 2, "no value"),
        ("size,trees,note\n0,,ok\n1,,ok\n2,,ok\n", 2, "no value"),
        ("a(0) = 1\na(2) = 2\na(4) = 14\n", 2, "no gap"),
        ("a(0) = ?\na(1) = 2\na(2) = 14\n", 1, "exact"),
        ("[(0, 1), (2, 2), (4, 14)]", 1, "no gap"),
        ("[1] 1 1 2\n[7] 132 429", 2, "position"),
        ("950 thousand\n2 million\n5 million\n", 1, "exact"),
        ("n a(n)\n0 1\n1 2 million\n", 3, "exact"),
        ("about 1\nabout 2\nabout 5\n", 1, "exact"),
        ("1;1,5;2,25", 1, "decimal comma"),
        ("1, 1 1/2, 2 1/4", 1, "one number"),
        ("132 429 1\u202f430 4\u202f862", 1, "thousands"),
        ("1,1,2,\n,14,42", 2, "missing"),
        ("1\t1\t\t5\t14", 1, "missing"),
        ("0,1,2,3,4\n1,1,2,5,14", 1, "indices"),
        ("%S A000000 1,2,\n3,4,\n%T A000000 5,6", 2, "no tag"),
        ("%S A000000 1,2,\n%T A000001 5,6", 2, "one entry"),
        ("%S A000000 1,2,\n%T A000000 x5,6", 2, "exact"),
    ],
)
def test_no_term_is_dropped_split_or_taken_from_the_indices(text, line, message):
    with pytest.raises(InputError, match=f"line {line}: .*{message}"):
        read_terms(text)
