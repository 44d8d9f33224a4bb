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
    row = [
        outline_of(each).shape for each, _ in series.development(core.preset("leaf", "lsystem-pinnately-compound"), 5)
    ]
    assert len(row[0].geoms) < len(row[-1].geoms) == 9
