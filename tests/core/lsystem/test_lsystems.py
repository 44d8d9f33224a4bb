import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from nervure import core
from nervure.core.leaf.development import series
from nervure.core.leaf.stages import outline_of
from nervure.core.lsystem.grammar import derive, parse_grammar
from nervure.core.lsystem.turtle import draw_word


def draw(text, steps, angle=90):
    return draw_word(derive(parse_grammar(text), steps, {}), angle)


def test_the_koch_snowflake_has_its_known_area():
    flake = draw("axiom: F--F--F\nF -> F+F--F+F", 4, 60)
    assert len(flake.edges) == 3 * 4**4
    assert shapely.Polygon(flake.points).area == pytest.approx(np.sqrt(3) / 4 * 81**2 * (8 - 3 * (4 / 9) ** 4) / 5)


def test_the_dragon_never_draws_a_line_twice():
    dragon = draw("axiom: FX\nX -> X+YF+\nY -> -FX-Y", 10)
    assert len(np.unique(dragon.points[dragon.edges].sum(axis=1).round(), axis=0)) == 2**10
    assert np.linalg.norm(dragon.points[-1]) == pytest.approx(2**5)


def test_sierpinskis_triangle_keeps_three_quarters_at_each_step():
    text = "axiom: T(1)\nT(s) -> [T(s/2)] [f(s/2) T(s/2)] [+(60) f(s/2) -(60) T(s/2)]\nT(s) => {.[f(s).] +(60) f(s).}"
    triangles = [shapely.Polygon(corners) for corners in draw(text, 4).polygons]
    assert shapely.union_all(triangles).area == pytest.approx(np.sqrt(3) / 4 * 0.75**4)


def test_conditions_constants_and_precedence():
    text = "let k = 2 ^ 3 ^ 0 - -1 * 2\naxiom: A(0)\nA(t) : t < k and not t == 9 -> F(t + 1) [+F] A(t + 1)"
    assert draw(text, 99).points[:, 1].max() == pytest.approx(1 + 2 + 3 + 4)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("axiom: F\n\nF -> F(widht)", r"Line 3, column 8: Unknown name"),
        ("axiom: F]", "Line 1, column 9: .* closes nothing"),
        ("axiom: F(__import__('os'))", "Line 1, column 10"),
        ("axiom: F(1/0)", "Line 1.*not finite"),
        ("axiom: F(" + "(" * 500 + "1", "nest 30 deep"),
        ("axiom: F\nF -> FFFF", "limit is 300,000"),
        pytest.param(f"axiom: {'F' * 25}\nF -> {'F' * 10_000}", "2,500,000,000 modules", id="over 32 bits"),
        ("axiom: A\nA -> [[[[[[[[[[[[[[[[[[[[A]]]]]]]]]]]]]]]]]]]]", "nest .* limit is 500"),
        ("F -> F", "axiom"),
    ],
)
def test_a_mistake_or_an_excess_is_named(text, message):
    with pytest.raises(core.SpecError, match=message):
        draw(text, 30)


_PHRASES = ["->", "=>", "(t)", "(1e300)", "A(t)", "let t=", "[F]", "{.F.+F.}", "sin", "\nA->", "é"]
_BITS = st.sampled_from([*"FfA+-[]{}.|(),:^/*<t1 \n", *_PHRASES])


@settings(max_examples=600)
@given(st.one_of(st.text(max_size=30), st.lists(_BITS, max_size=14).map("".join)))
def test_any_text_is_refused_or_drawn(text):
    try:
        drawing = draw("axiom: A(1)A" + text, 5)
    except core.SpecError:
        return
    assert np.isfinite(drawing.points).all()


@pytest.mark.parametrize("name", ["lsystem-palmately-compound", "lsystem-pinnately-compound"])
@pytest.mark.parametrize("count", [3, 6])
def test_the_number_of_leaflets_is_a_setting(name, count):
    assert len(outline_of(core.preset("leaf", name).replace(lsystem={"parts": count, "width": 0.2})).rings) == count


@pytest.mark.parametrize("name", ["ovate", "oak", "ginkgo", "lsystem-pinnate", "transport-example-1", "arabidopsis"])
def test_every_outline_model_makes_a_compound_leaf(name):
    leaf = core.grow_leaf(
        core.preset("leaf", name).replace(leaflets={"count": 5, "spacing": 1.6, "stalk": 0.5}, veins={"density": 25})
    )
    assert len(leaf.outline.shape.geoms) == 5
    assert all(shapely.contains_xy(part, leaf.veins.positions).sum() > 20 for part in leaf.outline.shape.geoms)


def test_rows_of_leaves():
    start = core.preset("leaf", "lanceolate")
    end = core.preset("leaf", "ovate")
    areas = [outline_of(each).shape.area for each in series.morph(start, end, 5)]
    assert areas == sorted(areas)
    assert len({each.outline for each in series.variations(start, 6)}) == 6
    without_rates = core.preset("leaf", "lsystem-pinnately-compound").replace(
        lsystem={"rate": 1, "side_rate": 1, "size": 0.32, "widest": 0.4}
    )
    row = [outline_of(each).shape for each, _ in series.development(without_rates, 5)]
    assert len(row[0].geoms) < len(row[-1].geoms) == 9


@pytest.mark.parametrize("name", [name for name in core.presets("leaf") if name.startswith("lsystem")])
def test_the_stages_of_a_template_grow_and_its_sides_stay_alike(name):
    spec = core.preset("leaf", name)
    row = [each for each, _ in series.development(spec, 6)]
    sizes = np.array([each.length for each in row])
    assert (sizes[1:] > 1.3 * sizes[:-1]).all()
    assert row[-1] == spec
    left, _, right, _ = outline_of(row[2]).shape.bounds
    assert left == pytest.approx(-right, rel=0.01)


def test_growth_rates_shape_the_leaf():
    def breadth(steps, **rates):
        return outline_of(
            core.preset("leaf", "lsystem-pinnate").replace(lsystem={"steps": steps, **rates})
        ).shape.bounds[2]

    assert breadth(40, rate=1.05, side_rate=1.08) > 1.5 * breadth(20, rate=1.05, side_rate=1.08)
    assert breadth(40, rate=1.08, side_rate=1.05) < breadth(20, rate=1.08, side_rate=1.05) / 1.5
    assert breadth(40, rate=1, side_rate=1) == breadth(20, rate=1, side_rate=1)


BOOK_GRAMMAR = """
axiom: { . A(0) }
A(t) -> ! (5) G(2, 1.1) [ - (60) B(t) . ] [ A(t + 1) ] [ + (60) B(t) . ]
B(t) : t > 0 -> !(2) G(1, 1.2) B(t - 1)
G(s, r) -> G(s * r, r)
"""


def test_g_draws_and_grows_and_a_width_is_accepted():
    assert draw(BOOK_GRAMMAR, 2).points[:3, 1] == pytest.approx([0, 2.2, 4.2])
    spec = core.preset("leaf", "lsystem-pinnate").replace(lsystem={"grammar": BOOK_GRAMMAR, "steps": 12})
    assert outline_of(spec).shape.area > 0.2


def test_in_a_stored_grammar_g_still_draws_nothing():
    stored = {"template": "own", "grammar": "axiom: {. [+(45) F(1) .] [F(2) G .] [-(45) F(1) .]}", "smoothing": 0}
    spec = core.preset("leaf", "lsystem-pinnate")
    assert outline_of(spec.replace(lsystem=stored)).shape.bounds[2] == pytest.approx(0.5**0.5 / 2)
    assert outline_of(spec.replace(lsystem=stored | {"g_draws": True})).shape.bounds[2] == pytest.approx(0.5**0.5 / 3)
