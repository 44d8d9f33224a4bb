"""Each table is of one leaf, which is read right or refused, whatever its units and other columns."""

import zipfile

import numpy as np
import pytest

from nervure import core
from nervure.core.leaf.development.measurements import read_growth_table

DAYS = np.array([1, 4, 8, 14, 20])
LENGTHS = np.array([4, 11.2, 33, 50.4, 55])  # in mm
WIDTHS = np.array([2.5, 7.9, 26.1, 41.7, 45.2])
IN_MM = (DAYS, LENGTHS, WIDTHS)
IN_CM = (DAYS, LENGTHS / 10, WIDTHS / 10)
WANTED = np.column_stack([DAYS - 1, LENGTHS / 1000, WIDTHS / 1000])
DATES = [f"2024-05-{day:02}" for day in DAYS]
OTHER = [21, 19, 23, 22, 18]
SIZES = "Length (mm);Width (mm)"


def each(form, values=range(5)):
    return [form.format(value) for value in values]


@pytest.fixture
def read(tmp_path):
    def read_columns(header, *columns):
        rows = [";".join(map(str, row)) for row in zip(*columns, strict=True)]
        (tmp_path / "t.csv").write_text("\n".join([header, *rows]), "utf-8")
        return read_growth_table(tmp_path / "t.csv")

    return read_columns


def assert_right(table):
    np.testing.assert_allclose(table.rows, WANTED, atol=1e-8)


@pytest.mark.parametrize(
    ("unit", "millimetres"),
    [
        *((unit, 1) for unit in (" in millimeters", " (millimetres)", "_MM", "Mm", "mm", "/mm", " in (mm)", " [мм]")),
        *((unit, 1) for unit in (" (milli-metres)", " (Millimeter)", " en milímetros", " (±0.5 mm)", " of leaf in mm")),
        *((unit, 25.4) for unit in (" (in)", " in inches", "_in", " (in.)", ' (")', " in in", " (Zoll)")),
        *((unit, 1e-3) for unit in (" (µm)", " (\N{GREEK SMALL LETTER MU}m)", " in microns")),
        (" in centimetres", 10),
        (" (dm)", 100),
        (" in meters", 1000),
    ],
)
def test_a_size_unit_is_read_in_any_spelling(read, unit, millimetres):
    table = read(f"Day;Length{unit};Width{unit}", DAYS, LENGTHS / millimetres, WIDTHS / millimetres)
    assert_right(table)
    assert not table.has_assumed_unit


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        *((heading, 24 * DAYS) for heading in ("Time (hr)", "hrs", "t [h]", "time_after_sowing_h", "Age in hours")),
        *((heading, DAYS / 7) for heading in ("Age (wk)", "Week(s)", "Age (w)", "Weeks after planting")),
        *((heading, DAYS) for heading in ("Day(s)", "Day of year", "Days after sowing", "Time point", "Day no.", "t")),
        ("Time (min)", 1440 * DAYS),
        ("Minutes", [f"{1440 * day:,}".replace(",", "\N{NO-BREAK SPACE}") for day in DAYS]),
        ("Time(s)", 86_400 * DAYS),
        ("Age (months)", DAYS / 30.4375),
        ("Time (weeks)", each("{} d", DAYS)),
        ("Day", each("{} hrs", 24 * DAYS)),
        ("Time", each("Week {}", DAYS / 7)),
        ("Date (yyyy-mm-dd)", DATES),
        ("Date", 45_000 + DAYS),
    ],
)
def test_a_time_unit_is_read_in_any_spelling(read, heading, cells):
    assert_right(read(f"{heading};{SIZES}", cells, LENGTHS, WIDTHS))


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("Day;Length;Width;Unit", (*IN_MM, each("mm"))),
        ("Day;Length;Width;Units", (*IN_MM, ["millimetres", "", "", "", ""])),
        ("Day;Length;Width;Unit", (DAYS, LENGTHS / [1, 1, 1, 1, 10], WIDTHS / [1, 1, 1, 1, 10], ["mm"] * 4 + ["cm"])),
        ("Time;Unit;Length;Unit;Width;Unit", (24 * DAYS, each("h"), LENGTHS, each("mm"), WIDTHS / 10, each("cm"))),
        ("Day;Length;Width;Width unit;Length unit", (DAYS, LENGTHS, WIDTHS / 10, each("cm"), each("mm"))),
        (f"Unit;Day;{SIZES};Area unit", (OTHER, *IN_MM, each("cm2"))),
        ("Time;Length;Width\nhr;millimetres;[mm]", (24 * DAYS, LENGTHS, WIDTHS)),
        ("Day;Length;Width", (DAYS, each("{:.0f} µm", 1000 * LENGTHS), each("{}mm.", WIDTHS))),
        ("Day;Length (mm);Width (cm)", (DAYS, LENGTHS, WIDTHS / 10)),
    ],
)  # fmt: skip
def test_units_stand_in_a_column_a_row_or_the_cells(read, header, columns):
    assert_right(read(header, *columns))


@pytest.mark.parametrize("day", ["Day", "Days after sowing", "Date"])
@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        *((heading, OTHER) for heading in ("T", "Tag", "Age", "Time", "Data", "D", "Hour", "Degree days")),
        *((heading, OTHER) for heading in ("Rainy days", "T (°C)", "Time of day", "Day temperature", "Day length")),
        ("Sowing date", each("2024-04-01")),
        ("Time", each("{}:30", OTHER)),
        ("Week", DAYS // 7),
    ],
)  # fmt: skip
def test_no_other_column_is_taken_for_the_day(read, day, heading, cells):
    table = read(f"{heading};{day};{SIZES}", cells, DATES if day == "Date" else DAYS, LENGTHS, WIDTHS)
    assert_right(table)
    assert f"Not used: {heading!r}" in table.summary


def test_of_columns_that_agree_the_finer_tells_the_day(read):
    assert_right(read(f"Week;Age;{SIZES}", DAYS // 7, *IN_MM))
    assert_right(read(f"Day;Date;{SIZES}", ["Wed", "Sat", "Wed", "Tue", "Mon"], DATES, LENGTHS, WIDTHS))
    assert_right(read(f"Date;Day;{SIZES}", each("{:02}/05/2024", [1, 2, 3, 4, 5]), *IN_MM))


@pytest.mark.parametrize(
    "form",
    ["{} error", "{}_err", "{} stdev", "{} ±", "{} 95% CI", "SEM {}", "{} max", "{} e", "{} wobble", "Hypocotyl {}",
     "{} (px)", "{} (mm/d)", "Mean {}", "{:.1}", "{} s.d."],
)  # fmt: skip
def test_no_other_column_is_taken_for_a_second_leaf(read, form):
    assert_right(read(f"{form.format('Length')};{form.format('Width')};Day;{SIZES}", OTHER, OTHER, *IN_MM))


@pytest.mark.parametrize(
    "header",
    [
        "Day;Length (mm);;Width (mm);\n;mean;SD;mean;SD",
        ";Mean;SD;Mean;SD\nDay;Length (mm);Length (mm);Width (mm);Width (mm)",
        "Day;length_mean_mm;length_std_mm;width_mean_mm;width_std_mm",
    ],
)
def test_means_are_told_from_their_spreads(read, header):
    assert_right(read(header, DAYS, LENGTHS, OTHER, WIDTHS, OTHER))


@pytest.mark.parametrize(
    "header",
    [
        "Day;Length 1;Length 2;Width 2;Width 1",
        "Day;Leaf A length;Leaf B length;Leaf B width;Leaf A width",
        "Day;length;length.1;width.1;width",
        ";Plant 1;Plant 2;;Plant 1\nDay;L;L;W;W",
    ],
)
def test_each_length_goes_with_the_width_of_its_leaf(read, header):
    table = read(header, DAYS, LENGTHS / 10, LENGTHS / 5, WIDTHS / 5, WIDTHS / 10)
    np.testing.assert_allclose(table.rows[::2], WANTED)
    np.testing.assert_allclose(table.rows[1::2], WANTED * (1, 2, 2))


@pytest.mark.parametrize(
    "unit",
    [" (px)", " in pixels", "_px", " (%)", " (cubits)", " in spans", "_milimtr", " (0.1 mm)", " (mm x10)", " (1/10 mm)",
     " (mm²)", " (mm/d)", " (log mm)", " (?m)", " (mm or cm)", " (a.u.)", " (1e-3 m)", " (10⁻³ m)", "_in_mean"],
)  # fmt: skip
def test_a_unit_that_cannot_be_read_is_refused(read, unit):
    with pytest.raises(core.SpecError, match=r"the unit of 'Length.*cannot be read"):
        read(f"Day;Length{unit};Width{unit}", *IN_MM)


@pytest.mark.parametrize(
    ("header", "columns", "message"),
    [
        (f"Time (fortnights);{SIZES}", IN_MM, r"unit of 'Time \(fortnights\)'"),
        (f"T;Degree days;{SIZES}", (OTHER, *IN_MM), "unit of 'Degree days'"),
        (f"Week;{SIZES}", (each("{} moons", DAYS), LENGTHS, WIDTHS), "row 2: the unit of '1 moons'"),
        (f"Time;{SIZES}", (["1 wk", 4, 8, 14, 20], LENGTHS, WIDTHS), "without a unit, but others are in weeks"),
        (f"Date;{SIZES}", (each("{}.05", DAYS), LENGTHS, WIDTHS), "'1.05' under 'Date' is not a whole date"),
        ("Day;Length (mm);Width", IN_MM, r"'Width' has numbers without a unit, but 'Length \(mm\)' is in mm"),
        ("Day;Length;Width\n;px;px", IN_MM, "unit of 'Length px'"),
        ("Day;Length;Width;Unit", (*IN_MM, each("px")), "row 2: 'px' under 'Unit'"),
        (f"Day;{SIZES};Unit", (*IN_MM, each("cm")), "'cm' under 'Unit' is not the unit of"),
        ("Day;Length;Width;Scale", (*IN_MM, each("mm")), "row 2 speaks of 'mm'"),
        ("All sizes in millimetres\nDay;Length;Width", IN_MM, "row 1 speaks of 'millimetres'"),
        ("Leaf size, millimetres\nDay;Length;Width", IN_MM, "row 1 speaks of 'millimetres'"),
        ("Day;Length;Width;Unit (mm)", (*IN_MM, each("")), "the header speaks of 'mm'"),
        ("Day;Length;Width;U", (*IN_MM, ["cm"] + ["mm"] * 4), "row 3 speaks of 'mm'"),
        ("Day;Soy length;Soy width;L;W", (*IN_CM, OTHER, OTHER), "both .* could be the length"),
        ("# unit: px\nDay;Length;Width", IN_MM, "row 1 speaks of 'px'"),
        (f"Growth (time in hours)\nTime;{SIZES}", IN_MM, "row 1 speaks of 'hours'"),
        (f"Day;{SIZES};Length (in);Width (in)", (*IN_MM, OTHER, OTHER), "both .* could be the length"),
        ("Day;Top length;Top width;Low length;Low width", (*IN_CM, OTHER, OTHER), "both .* could be the length"),
        ("Day;Stem length;Width", IN_CM, "Row 1 has no column that is plainly the length"),
        ("Day;Hypocotyl length;Leaf width", IN_CM, "may not be of the same leaf"),
        (f"Month;Day;{SIZES}", (["May"] * 2 + ["June"] * 3, [25, 28, 1, 7, 13], LENGTHS, WIDTHS), "they disagree"),
        (f"Week;Day;{SIZES}", (DAYS // 7, DAYS % 7, LENGTHS, WIDTHS), "they disagree"),
        (f"Age;Time;{SIZES}", (OTHER, *IN_MM), "they disagree"),
        (f"T;Day;{SIZES}", (OTHER, [1, 4, "8th?", 14, 20], LENGTHS, WIDTHS), r"row 4: '8th\?' under 'Day'"),
        (f"Stat;Day;{SIZES}", (["mean", "SD"] * 2 + ["mean"], *IN_MM), "row 3 holds 'SD'"),
        (f"Leaf;Day;{SIZES}", ([*"aaaa", "Mean"], [1, 4, 8, 14, ""], LENGTHS, WIDTHS), "row 6 holds 'Mean'"),
        (f"Time (h);{SIZES}", ([240, 480, 960, "1,200", "1,440"], LENGTHS, WIDTHS), "'1,200'.*decimals or thousands"),
        ("Day;L (µm);W (µm)", (DAYS, each("{:,.0f}", 1000 * LENGTHS), OTHER), "'4,000'.*decimals or thousands"),
    ],
)
def test_what_is_unknown_or_ambiguous_is_refused(read, header, columns, message):
    with pytest.raises(core.SpecError, match=message):
        read(header, *columns)


@pytest.mark.parametrize(
    "header",
    [
        "",
        "Day;Length;Width",
        "Day;Soybean length;Soybean width",
        "Day;Length of soybean;Width of soybean",
        "Day;Length (cm);Width",
        "Day;Length;Max width",
        "Week 3, second trial, rows 500 mm apart. In shade, by M. Ito\nTime;Length;Width",
    ],
)
def test_a_table_without_units_is_in_centimetres_and_says_so(read, header):
    table = read(header, *IN_CM)
    assert_right(table)
    assert table.has_assumed_unit
    assert "in cm (assumed" in table.summary


def test_the_summary_names_each_column_and_its_unit(read):
    table = read("Time (hr);Length;Width;Unit;Note", 24 * DAYS, LENGTHS, WIDTHS, each("mm"), each("fine"))
    assert (
        table.summary
        == "Read 'Time (hr)' in hours, 'Length' in mm, 'Width' in mm. Units from 'Unit'. Not used: 'Note'."
    )


def test_a_workbook_is_to_be_saved_as_csv(tmp_path):
    with zipfile.ZipFile(tmp_path / "t.xlsx", "w") as workbook:
        workbook.writestr("xl/workbook.xml", " " * 2_000_000)
    (tmp_path / "t.xls").write_bytes(bytes.fromhex("d0cf11e0a1b11ae1") + bytes(500))
    for name in ("t.xlsx", "t.xls"):
        with pytest.raises(core.SpecError, match="Save the sheet as CSV"):
            read_growth_table(tmp_path / name)
