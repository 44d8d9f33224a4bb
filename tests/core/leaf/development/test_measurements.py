import datetime

import numpy as np
import pytest

from nervure import core
from nervure.core.leaf.development.growth_curves import fit_curve, share_at
from nervure.core.leaf.development.growth_fit import fit_errors, fit_growth
from nervure.core.leaf.development.measurements import read_growth_table
from nervure.core.leaf.spec.development import CURVES, GrowthCurve

ROWS = [(0, 0.6, 0.4), (3, 1.5, 0.9), (6, 2.9, 1.8), (9, 4.2, 2.7), (14, 5.1, 3.3), (20, 5.3, 3.4)]


def table(header="day,length,width", row=lambda d, a, b: f"{d},{a},{b}", end="\n"):
    return end.join([header, *(row(*each) for each in ROWS)]) + end


def date(day, form):
    return (datetime.date(2024, 5, 20) + datetime.timedelta(day)).strftime(form)


def read(tmp_path, text, encoding="utf-8"):
    (tmp_path / "t.csv").write_bytes(text.encode(encoding))
    return read_growth_table(tmp_path / "t.csv").rows


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (table(), "utf-8-sig"),
        (table(end="\r"), "utf-8"),
        (table("DAY\tLength (mm)\tWIDTH [mm]", lambda d, a, b: f"{d}\t{10 * a}\t{10 * b}", "\r\n"), "utf-16"),
        (table("sep=;\nTag;Länge;Breite", lambda d, a, b: f"{d};{a};{b}".replace(".", ",")), "cp1252"),
        (
            table(
                "Soybean: length, width by day,,\n,,\nwidth_cm,note,day,length_cm",
                lambda d, a, b: f'{b},"a, b",{d + 7},{a}\n,,,',
            ),
            "utf-8",
        ),
        (table(row=lambda d, a, b: f'{d},"{a}","{b}"'.replace(".", ",") + f"\n{d + 1},,NA"), "utf-8"),
        (table("day,length,width\n,m,m", lambda d, a, b: f"{d},{a / 100},{b / 100}"), "utf-8"),
        (table("", lambda d, a, b: f"{d}  {a} {b}"), "utf-8"),
        *(
            (table("Date;Length;Width", lambda d, a, b, f=f: f"{date(d, f)};{a};{b}"), "utf-8")
            for f in ("%Y-%m-%d", "%d.%m.%Y", "%m/%d/%y", "%d-%b-%y")
        ),
    ],
)
def test_tables_read_alike_as_people_save_them(tmp_path, text, encoding):
    np.testing.assert_allclose(read(tmp_path, text, encoding), np.array(ROWS) / (1, 100, 100))


def test_several_leaves_a_day_read_alike_in_rows_and_in_columns(tmp_path):
    tall = read(tmp_path, table(row=lambda d, a, b: f"{d},{a},{b}\n,{a + 1},"))
    assert len(tall) == 12
    np.testing.assert_array_equal(
        read(tmp_path, table("day,length 1,width 1,length 2,width 2", lambda d, a, b: f"{d},{a},{b},{a + 1}")), tall
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (table() + "21,five,3", "row 8: 'five'"),
        (table() + "21,5,3,3,4", "row 8 has more cells"),
        (table() + "mean,5,3", "row 8: 'mean'"),
        (table() + "21,-5,3", "row 8: '-5'"),
        ("day,length,width\n1,2,3\n2,3,4", "on 2 days.*row 3"),
        (
            "date,length,width\n" + "".join(f"0{day}/02/2024,1,1\n" for day in range(1, 6)),
            "row 3.*day/month or month/day",
        ),
        ("", "no row is a header"),
    ],
)
def test_a_bad_table_names_the_row_and_the_cause(tmp_path, text, message):
    with pytest.raises(core.SpecError, match=message):
        read(tmp_path, text)


@pytest.mark.parametrize("kind", CURVES)
def test_each_curve_is_recovered_and_picked(kind):
    curve = GrowthCurve(
        kind=kind,
        rate=0.12 if kind in ("brody", "janoschek") else 0.4,
        delay=-1 if kind == "brody" else 8,
        shape=2.5,
    )
    days = np.arange(26.0)
    sizes = 5 * share_at(curve, days) + np.random.default_rng(0).normal(0, 0.002, 26)
    fit = fit_curve(days, sizes, kind)
    assert (fit.limit, fit.curve.rate) == pytest.approx((5, curve.rate), rel=0.02)
    wider_family = "janoschek" if kind == "brody" else "richards"
    assert fit_curve(days, sizes).curve.kind in (kind, wider_family)


def test_a_fitted_leaf_has_the_measured_size(tmp_path):
    spec = fit_growth(core.preset("leaf", "ovate"), read(tmp_path, table()))
    assert spec.length == pytest.approx(0.053, rel=0.02)
    assert max(fit_errors(spec).values()) < 0.0006
