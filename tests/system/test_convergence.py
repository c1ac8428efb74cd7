"""Orders of convergence against closed forms, through the refinement study."""

import itertools

import pytest

from program import DATA

SHAPES = {"lines": (1, "false"), "quadrilaterals": (2, "false"), "triangles": (2, "true"),
          "hexahedra": (3, "false"), "tetrahedra": (3, "true")}


def box(shape, cells):
    dimension, simplices = SHAPES[shape]
    return {"Mesh/Upper corner": ", ".join("1" * dimension), "Mesh/Simplices": simplices,
            "Mesh/Cells": cells}


def assert_orders(results, degree, slack=0.25):
    rows = results.table("refinement.csv")
    last = [row for row in rows if row["l2_order"]][-1]
    assert float(last["l2_order"]) == pytest.approx(degree + 1, abs=slack), rows
    assert float(last["h1_order"]) == pytest.approx(degree, abs=slack), rows
    assert float(last["time_error"]) < 0.1 * float(last["energy_error"])


STANDING_WAVE = {
    "Problem/Reaction": 1, "Problem/Initial value": "cos(pi*x)*cos(pi*y)",
    "Problem/Exact solution": "cos(pi*x)*cos(pi*y)*cos(sqrt(2*pi^2+1)*t)",
    "Time/End": 0.6, "Study/Type": "refinement", "Study/Refinements": "0, 1, 2"}


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("shape, degree", [("triangles", 1), ("triangles", 2)]
                         + [("quadrilaterals", degree) for degree in (1, 2, 3, 4)])
def test_standing_wave(run, shape, degree, ranks):
    settings = {**STANDING_WAVE, **box(shape, 8 if degree < 3 else 3), "Mesh/Degree": degree}
    assert_orders(run(settings, ranks=ranks), degree)


def manufactured(equation, boundary, dimension):
    """u = g(t) w with w = sin(x + 2y/3 + z/2 + 0.3), for ρ = 2, a = 1.5 and c = 0.5."""
    slopes = [1, 2 / 3, 1 / 2][:dimension]
    phase = "+".join(f"{k}*{x}" for k, x in zip(slopes, "xyz")) + "+0.3"
    w, stiff = f"sin({phase})", 1.5 * sum(k * k for k in slopes) + 0.5
    sides = ["left", "right", "bottom", "top", "back", "front"][:2 * dimension]

    def on_sides(g, rest):
        return "; ".join(f"{side}: {(-1)**(n + 1) * 1.5 * slopes[n // 2]}*cos({phase})*{g} + {rest}"
                         for n, side in enumerate(sides))

    settings = {"Equation": equation, "Density": 2, "Diffusion": 1.5, "Reaction": 0.5,
                "Initial value": w, "Exact solution": f"cos(3*t)*{w}"}
    parts = {"value": "cos(3*t)"}
    if equation == "wave":
        settings["Source"] = f"({stiff} - 18)*cos(3*t)*{w}"
    elif equation == "heat":
        settings["Source"] = f"({stiff}*cos(3*t) - 6*sin(3*t))*{w}"
    else:
        parts["imaginary part"] = "sin(3*t)"
        settings.update({"Exact imaginary part": f"sin(3*t)*{w}",
                         "Source": f"-(6 + {stiff})*sin(3*t)*{w}",
                         "Source imaginary part": f"(6 + {stiff})*cos(3*t)*{w}"})
    if boundary != "Neumann":
        settings[f"{boundary} boundaries"] = "all"
    if boundary == "Robin":
        settings["Robin coefficient"] = 4
    for part, g in parts.items():
        rest = {"Robin": f"4*{g}*{w}", "Absorbing": f"sqrt(3)*(-3)*sin(3*t)*{w}"}.get(boundary, 0)
        settings[f"{boundary} {part}"] = \
            f"{g}*{w}" if boundary == "Dirichlet" else on_sides(g, rest)
    return {"Time/End": 0.03 if equation == "schroedinger" else 0.4, "Study/Type": "refinement",
            **{f"Problem/{key}": value for key, value in settings.items()}}


PROBLEMS = [*itertools.product(["wave", "heat", "schroedinger"], ["Dirichlet", "Neumann", "Robin"]),
            ("wave", "Absorbing")]


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("equation, boundary", PROBLEMS)
def test_sources_and_boundary_data_that_depend_on_time(run, equation, boundary, shape):
    dimension = SHAPES[shape][0]
    settings = {**manufactured(equation, boundary, dimension), "Study/Refinements": "0, 1",
                **box(shape, [None, 32, 12, 5][dimension])}
    assert_orders(run(settings), 1, slack=0.3)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("boundary", ["Dirichlet", "Robin"])
def test_degree_two_on_two_ranks(run, shape, boundary):
    dimension = SHAPES[shape][0]
    settings = {**manufactured("heat", boundary, dimension), **box(shape, 2), "Mesh/Degree": 2,
                "Study/Refinements": "1, 2"}
    assert_orders(run(settings, ranks=2), 2)


@pytest.mark.parametrize("shape, degree", [("lines", 2), ("quadrilaterals", 3), ("hexahedra", 2)])
def test_hanging_nodes(run, shape, degree):
    settings = {**manufactured("heat", "Dirichlet", SHAPES[shape][0]), **box(shape, 2),
                "Mesh/Degree": degree, "Mesh/Grading": "x + y < 0.7", "Study/Refinements": "1, 2"}
    results = run(settings, ranks=2)
    assert_orders(results, degree, slack=0.4)
    assert results["cells"] > 8**SHAPES[shape][0]


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("degree", [1, 2])
def test_two_materials_on_a_mixed_mesh(run, degree, ranks):
    """The flux a u_x is continuous across x = 1, where both cosines have the value -1."""
    shape = "if(x < 1, cos(pi*x), -cos(2*pi*(x-1)))"
    settings = {"Problem/Equation": "heat", "Problem/Diffusion": "soft: 2; hard: 0.5",
                "Problem/Initial value": shape, "Problem/Exact solution": f"exp(-2*pi^2*t)*{shape}",
                "Mesh/File": DATA / "two_materials_41.msh", "Mesh/Degree": degree, "Time/End": 0.05,
                "Study/Type": "refinement", "Study/Refinements": "2, 3"}
    assert_orders(run(settings, ranks=ranks), degree)


@pytest.mark.slow
@pytest.mark.parametrize("shape", ["triangles", "quadrilaterals", "tetrahedra"])
def test_finest_level_stands_in_for_the_exact_solution(run, shape):
    settings = {**STANDING_WAVE, **box(shape, 4), "Study/Refinements": "0, 1, 4"}
    if shape == "tetrahedra":
        settings.update({"Mesh/Cells": 1, "Mesh/Degree": 2, "Study/Refinements": "0, 1, 3",
                         "Time/End": 0.1})
    exact = run(settings).table("refinement.csv")
    results = run({**settings, "Problem/Exact solution": ""}, ranks=2)
    estimated = results.table("refinement.csv")
    for norm in ("l2_error", "h1_error", "energy_error"):
        assert float(estimated[1][norm]) == pytest.approx(float(exact[1][norm]), rel=0.05)
        assert estimated[2][norm] == ""
    assert (results.folder / "refinement.tex").read_text().count("\\\\") == 4
    assert "l2 order" in results.process.stdout


def test_sequence_of_degrees(run):
    settings = {**STANDING_WAVE, "Mesh/Cells": 4, "Study/Refinements": 0,
                "Study/Degrees": "1, 2, 3, 4", "Problem/Exact solution": ""}
    errors = run(settings).columns("refinement.csv")["l2_error"][:3]
    assert all(errors[1:] < errors[:-1] / 8)


def test_finite_differences_are_of_second_order(run):
    settings = {"Problem/Discretization": "finite differences", "Problem/Equation": "heat",
                "Problem/Dirichlet boundaries": "all", "Problem/Source": "sin(pi*x)*sin(pi*y)",
                "Problem/Exact solution": "(1-exp(-2*pi^2*t))/(2*pi^2)*sin(pi*x)*sin(pi*y)",
                "Time/End": 0.1, "Study/Type": "refinement"}
    for more in ({}, {"Problem/Exact solution": "", "Study/Refinements": "0, 1, 4"}):
        orders = run({**settings, **more}).columns("refinement.csv")["l2_order"]
        assert orders[1] == pytest.approx(2, abs=0.05)
