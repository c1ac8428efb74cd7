"""The program's matrices in SciPy and in the Propagator, against closed forms."""

import numpy as np
import pytest
from scipy.linalg import eigh
from scipy.sparse.linalg import spsolve

import resolvent
from program import ROOT, parameter_text


@pytest.fixture
def assemble(tmp_path):
    def of(settings):
        (tmp_path / "case.prm").write_text(parameter_text(settings))
        return resolvent.assemble(tmp_path / "case.prm")
    return of


ROD = {"Mesh/Upper corner": 1, "Mesh/Degree": 4, "Problem/Dirichlet boundaries": "all",
       "Output/Probes": "0.5; 0.01"}


def test_a_propagator_takes_the_model_as_it_is(assemble):
    """u = sin(πx) sin(3t) + 2x."""
    model = assemble({**ROD, "Problem/Damping": 2, "Problem/Dirichlet value": "2*x",
                      "Problem/Source": "sin(pi*x)*((pi^2 - 9)*sin(3*t) + 6*cos(3*t))",
                      "Problem/Initial value": "2*x", "Problem/Initial velocity": "3*sin(pi*x)"})
    times = np.linspace(0, 1, 5)
    result = resolvent.Propagator(model.equation, model.M, model.K, model.D).evolve(
        model.initial, times, 1e-8, velocity=model.velocity, load=model.loads,
        signal=model.signals, observe=model.observe, keep_states=True)
    for x, values in ((np.array([0.5, 0.01]), result.observed + model.observe_offset),
                      (model.points[:, 0], model.to_nodes(result.states))):
        assert values == pytest.approx(np.outer(np.sin(3 * times), np.sin(np.pi * x)) + 2 * x,
                                       abs=1e-6)
    assert model.load_keys == ["Problem/Source", "Problem/Dirichlet value"]


@pytest.mark.parametrize("mesh", [{"Mesh/Grading": "2*(x + y < 0.1)"}, {"Mesh/Simplices": "true"}])
def test_a_plate_in_tension_and_shear(assemble, mesh):
    model = assemble({**mesh, "Mesh/Cells": 3, "Mesh/Degree": 2, "Problem/Equation": "elasticity",
                      "Problem/Geometry": "plane stress", "Problem/Youngs modulus": 200,
                      "Problem/Symmetry boundaries": "left, bottom", "Output/Probes": "0.4, 0.9",
                      "Problem/Neumann value": "right: [4, 0]; top: [0, 2]"})
    assert model.loads.shape[1] == 1 and model.D is None
    u = spsolve(model.K, model.loads[:, 0])
    strains = np.array([4 - 0.3 * 2, 2 - 0.3 * 4]) / 200
    assert model.to_nodes(u) == pytest.approx(strains * model.points[:, :2], abs=1e-13)
    assert model.observe @ u == pytest.approx(strains * [0.4, 0.9])
    corners = model.points[model.cells[:, :3 if model.cell_types[0] == 22 else 4]]
    assert np.cross(corners, np.roll(corners, -1, 1))[..., 2].sum() / 2 == pytest.approx(1)


def test_a_complex_problem_and_finite_differences(assemble):
    model = assemble({"Problem/Equation": "schroedinger", "Mesh/Cells": 8,
                      "Problem/Discretization": "finite differences",
                      "Problem/Dirichlet boundaries": "all", "Problem/Source imaginary part": 64,
                      "Problem/Initial imaginary part": "sin(pi*x)*sin(pi*y)"})
    lowest = eigh(model.K.toarray(), model.M.toarray(), eigvals_only=True)[0]
    assert lowest == pytest.approx(8 * 64 * np.sin(np.pi / 16)**2)
    assert model.loads == pytest.approx(np.full((49, 1), 1j))
    x, y, _ = model.points.T
    shape = np.sin(np.pi * x) * np.sin(np.pi * y)
    assert model.to_nodes(model.initial) == pytest.approx(1j * shape)


def test_the_cells_are_those_of_a_run():
    settings = {"Mesh/Refinements": 0, "Time/End": 0}
    model = resolvent.assemble(ROOT / "prm/slit_wave.prm", set=settings)
    run = resolvent.run(ROOT / "prm/slit_wave.prm", set=settings)
    assert len(run.cells) == run.summary["cells"] and (run.cell_types == model.cell_types).all()
    assert run.points[run.cells] == pytest.approx(model.points[model.cells])


def test_what_fixed_matrices_and_loads_cannot_hold_is_refused(assemble):
    with pytest.raises(resolvent.InputError, match="linear problem"):
        assemble({**ROD, "Problem/Nonlinearity": "u^2"})
    for key, text in ("Problem/Source", "exp(-(x - t)^2)"), ("Problem/Dirichlet value", "t"):
        model = assemble({**ROD, key: text})
        assert model.K.shape == (63, 63)
        with pytest.raises(resolvent.InputError, match=key):
            model.loads
