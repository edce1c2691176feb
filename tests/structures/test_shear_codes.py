import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as some

import relib as rl
from relib.structures import (
    shear_aci_318_19,
    shear_en_1992_2004,
    shear_en_1992_2023,
    shear_jsce,
    shear_model_code_2010,
)

pytestmark = pytest.mark.filterwarnings("error")

WORKED = {"fc": 30, "b": 300, "d": 500, "As": 1500, "a": 1500}
KILONEWTONS = {  # of the worked beam, from a separate computation: with all factors 1, and for design
    shear_aci_318_19: (95.39, 71.54),
    shear_en_1992_2004: (136.96, 91.30),
    shear_en_1992_2023: (110.74, 79.10),
    shear_jsce: (110.85, 78.13),
    shear_model_code_2010: (129.69, 98.55),
}
each_code = pytest.mark.parametrize("code", KILONEWTONS)


@some.composite
def beams(draw):
    b, d = draw(some.floats(100, 2000)), draw(some.floats(50, 3000))
    rho, span_ratio = draw(some.floats(0.0005, 0.06)), draw(some.floats(2.1, 8))
    return {"fc": draw(some.floats(17, 90)), "b": b, "d": d, "As": rho * b * d, "a": span_ratio * d}


def stress(code, fc=30, d=500, rho=0.01, **options):
    return code(fc, 1000, d, rho * 1000 * d, 3 * d, **{"design": False} | options) / (1000 * d)


@each_code
def test_the_worked_beam(code):
    found = code(**WORKED, design=False) / 1000, code(**WORKED) / 1000
    assert found == pytest.approx(KILONEWTONS[code], abs=0.005)
    assert isinstance(found[0], float)


def test_the_example_on_the_jsce_forum():
    """It prints 160.3 kN, from three factors that it rounds up to three decimals."""
    rounding = 0.0005 / 1.187 + 0.0005 / 0.658 + 0.0005 / 0.529
    assert shear_jsce(fc=24, b=1000, d=504.5, As=1435) == pytest.approx(160_300, rel=rounding)


@given(beams(), some.booleans())
def test_the_first_eurocode_against_structuralcodes(beam, design):
    ec2_2004 = pytest.importorskip("structuralcodes.codes.ec2_2004")
    fc, b, d, As, _ = beam.values()
    theirs = ec2_2004.VRdc(fc, d, As, b, NEd=0, Ac=b * d, fcd=fc, gamma_c=1.5 if design else 1)
    assert shear_en_1992_2004(**beam, design=design) == pytest.approx(theirs, rel=1e-12)


@given(beams(), some.floats(4, 40), some.floats(1.9e5, 2.1e5), some.booleans())
def test_the_model_code_against_structuralcodes(beam, aggregate, Es, design):
    """Loaded to our strength, the beam has just that strength by their formula."""
    mc2010 = pytest.importorskip("structuralcodes.codes.mc2010")
    fc, b, d, As, a = beam.values()
    V = shear_model_code_2010(**beam, aggregate=aggregate, Es=Es, design=design)
    loads = mc2010.create_load_dict(Med=V * (a - d), Ved=V, Ned=0, delta_e=0)
    theirs = mc2010.v_rdc_approx2(fc, 0.9 * d, b, aggregate, Es, As, loads, gamma_c=1.5 if design else 1)
    assert V == pytest.approx(theirs, rel=1e-12)


@pytest.mark.parametrize("fc, a, aggregate", [(70, 1500, 16), (70.1, 1500, 16), (30, 250, 16), (30, 1500, 32)])
def test_the_model_code_at_its_switches(fc, a, aggregate):
    """At 70 MPa the aggregate still counts; a moment counts by its size; and kdg has a floor."""
    mc2010 = pytest.importorskip("structuralcodes.codes.mc2010")
    V = shear_model_code_2010(fc, 300, 500, 1500, a, aggregate=aggregate, check=False)
    loads = mc2010.create_load_dict(Med=abs(V * (a - 500)), Ved=V, Ned=0, delta_e=0)
    assert V == pytest.approx(mc2010.v_rdc_approx2(fc, 450, 300, aggregate, 2e5, 1500, loads), rel=1e-12)


def test_the_caps_of_aci():
    assert stress(shear_aci_318_19, fc=25, d=100, rho=0.008) == pytest.approx(0.66 * 0.2 * 5)
    assert stress(shear_aci_318_19, fc=100, d=250, rho=0.008) == pytest.approx(0.66 * 0.2 * 8.3)
    assert stress(shear_aci_318_19, fc=25, d=250, rho=0.3, check=False) == pytest.approx(0.42 * 5)


def test_the_caps_of_jsce():
    assert stress(shear_jsce, fc=27, d=100) == pytest.approx(1.5 * 0.6)
    assert stress(shear_jsce, fc=27, d=1000, rho=0.05) == pytest.approx(1.5 * 0.6)
    assert stress(shear_jsce, fc=64, d=1000) == pytest.approx(0.72)
    assert stress(shear_jsce, fc=55, d=1000, design=True) == pytest.approx(0.2 * (55 / 1.3) ** (1 / 3) / 1.3)


def test_the_least_stress_and_the_roughness_of_the_second_eurocode():
    least = stress(shear_en_1992_2023, rho=0.001, fy=435 * 1.15, design=True) / 0.9
    assert least == pytest.approx(0.522, rel=1e-4)  # the example in the tests of Blueprints
    assert stress(shear_en_1992_2023, fc=25, d=640, rho=0.001) == pytest.approx(0.9 * 11 * 0.05)  # fy unfactored
    assert stress(shear_en_1992_2023, fc=27, d=320, aggregate=32) == pytest.approx(0.9 * 0.66 * 1.5)  # ddg = 40
    assert stress(shear_en_1992_2023, fc=80, d=250, rho=0.08) == pytest.approx(0.9 * 0.66 * 4)  # ddg = 16 + 9


@each_code
@given(beam=beams())
def test_a_deeper_beam_carries_more_force_but_no_more_stress(code, beam):
    deeper = beam | {name: 2 * beam[name] for name in ["d", "As", "a"]}
    assert code(**beam) < code(**deeper) <= 2 * code(**beam) * (1 + 1e-12)
    assert code(**beam) <= code(**beam, design=False)


@each_code
def test_arrays_broadcast_and_match_single_beams(code):
    strengths, depths = [[20], [65], [85]], [100, 700]
    single = [[code(fc, 300, d, 1500, 2000) for d in depths] for (fc,) in strengths]
    assert code(strengths, 300, depths, 1500, 2000) == pytest.approx(np.array(single), rel=1e-14)
    assert code(30, 300, 500, 1500, [1500, 2000]).shape == (2,)


@each_code
@pytest.mark.parametrize(
    "change, message",
    [
        ({"fc": 4000}, "fc = 4000 is outside"),
        ({"fc": [30, 10, 8]}, r"fc = 10 is outside .*\(in 2 of 3 beams\)"),
        ({"a": 750}, "a/d = 1.5 is outside"),
        ({"b": 12, "d": 20, "As": 2.4, "a": 60}, "d = 20 is outside"),
        ({"b": 0.3}, r"As/\(b·d\) = 10 is outside"),
    ],
)
def test_out_of_range_is_said_at_the_users_line(code, change, message):
    with pytest.warns(rl.DoubtWarning, match=message) as caught:
        strength = code(**WORKED | change)
    assert caught[0].filename == __file__
    assert np.array_equal(strength, code(**WORKED | change, check=False))


@pytest.mark.parametrize("code, ends", [*zip(KILONEWTONS, [(17, 120), (12, 90), (12, 100), (12, 120), (12, 120)])])
def test_each_code_has_its_own_range_of_strength(code, ends):
    code(**WORKED | {"fc": ends, "a": 1000})
    with pytest.warns(rl.DoubtWarning, match="in 2 of 2 beams"):
        code(**WORKED | {"fc": np.add(ends, [-0.1, 0.1])})


@each_code
@pytest.mark.parametrize("name", WORKED)
@pytest.mark.parametrize("bad", [0, [500, -1], np.nan, "30"])
def test_bad_input_is_named(code, name, bad):
    with pytest.raises(rl.InputError, match=f"^{name} must"):
        code(**WORKED | {name: bad})


def test_beams_that_do_not_pair_up_are_refused():
    table = pd.DataFrame({"fc": [30, 40], "d": [500, 600]}, index=["A", "B"])
    assert shear_jsce(table.fc, 300, table.d, 1500)[0] == shear_jsce(30, 300, 500, 1500)
    with pytest.raises(rl.InputError, match="labels that differ"):
        shear_jsce(table.fc, 300, table.d[::-1], 1500)
    with pytest.raises(rl.InputError, match="do not broadcast"):
        shear_jsce([30, 40, 50], 300, table.d, 1500)
    with pytest.raises(rl.InputError, match="needs the shear span"):
        shear_model_code_2010(**WORKED | {"a": None})


@each_code
def test_a_formula_serves_in_a_limit_state(code):
    assert np.isnan(code(**WORKED | {"fc": [-1, 0]}, check=False)).all()
    fc = rl.LogNormal(30, cov=0.3)
    load = code(**WORKED | {"fc": fc.ppf(1e-4)}, design=False, check=False)
    model = rl.Model(lambda fc: code(**WORKED | {"fc": fc}, design=False, check=False) - load, {"fc": fc})
    assert rl.form(model).pf == pytest.approx(1e-4, rel=1e-3)


@pytest.mark.parametrize(
    "code, slip",
    [
        *[(code, {"As": As}) for code in KILONEWTONS for As in (0.01, 1.0, 15)],  # a ratio, a percentage, cm²
        *[(shear_model_code_2010, {"Es": Es}) for Es in (200, 29_000, 2.1e6, 2e11)],
        (shear_model_code_2010, {"aggregate": 0.016}),
        (shear_en_1992_2023, {"fy": 60}),
        (shear_en_1992_2023, {"fy": 5e8}),
    ],
)
def test_a_slip_of_units_gets_a_word(code, slip):
    with pytest.warns(rl.DoubtWarning, match=f"{next(iter(slip))}.* is outside"):
        code(**WORKED | slip)


def test_unchecked_a_masked_value_gives_nan():
    strengths = shear_jsce(np.ma.masked_equal([30, 99], 99), 300, 500, 1500, check=False)
    assert strengths[0] == shear_jsce(30, 300, 500, 1500) and np.isnan(strengths[1])
