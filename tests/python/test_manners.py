"""What Python's users expect of any package."""

import pickle
import subprocess
import sys
import textwrap
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import sparse

from matrices import exponentials, square
from program import BUILD, ROOT, command
from resolvent import Propagator, expm_multiply

CHAIN = sparse.diags([-1, 2, -1], [-1, 0, 1], (12, 12), dtype=int)
LONG_RUN = """
    import numpy as np, resolvent
    from matrices import square
    wave = resolvent.Propagator("wave", None, square(100))
    start = np.random.default_rng(0).normal(size=10000)
"""


def python(*pieces, launcher=()):
    paths = [str(BUILD / "python"), str(ROOT / "tests/support")]
    text = "\n".join([f"import sys; sys.path[:0] = {paths}", *map(textwrap.dedent, pieces)])
    process = subprocess.run([*launcher, sys.executable, "-c", text], capture_output=True,
                             text=True, timeout=120)
    assert (process.returncode, process.stderr) == (0, "")
    return process.stdout


def messy():
    """With wide indices that are out of order, and an entry twice."""
    entries = CHAIN.tocsr()
    matrix = sparse.csr_matrix(
        (np.insert(entries.data, 0, 0), np.insert(entries.indices, 0, 1),
         entries.indptr + (np.arange(13) > 0)))
    matrix.indices, matrix.indptr = matrix.indices.astype(np.int64), matrix.indptr.astype(np.int64)
    return matrix


@pytest.mark.parametrize("matrix", [
    *(CHAIN.asformat(name) for name in "csr csc coo lil dok dia bsr".split()),
    *(CHAIN.astype(dtype) for dtype in (np.int8, np.float32, np.longdouble, np.complex64)),
    sparse.csr_array(CHAIN), sparse.coo_array(CHAIN), messy(), CHAIN.toarray().tolist(),
    CHAIN.todense(), np.asfortranarray(CHAIN.toarray(), ">f8")])
def test_any_format_is_taken_and_left_alone(matrix):
    start = np.arange(24, dtype=np.int16)[::-2]
    start.flags.writeable = False
    before = pickle.dumps(matrix)
    exact = exponentials(CHAIN, start, [-1, 1])
    assert Propagator("heat", None, matrix).evolve(start, [1], 1e-9).states[0] == \
        pytest.approx(exact[0], abs=1e-7)
    assert expm_multiply(matrix, start) == pytest.approx(exact[1])
    assert pickle.dumps(matrix) == before


def test_it_is_silent_and_leaves_the_process_alone():
    assert python("""
        import ctypes, itertools, numpy as np, scipy.sparse.linalg
        def state():
            entries = ctypes.POINTER(ctypes.c_char_p).in_dll(ctypes.CDLL(None), "environ")
            # The C library takes two signals above 31 for itself when a thread starts.
            return ([int(line.split()[1], 16) % 2**31 for line in open("/proc/self/status")
                     if line.startswith(("SigBlk", "SigIgn", "SigCgt"))],
                    list(itertools.takewhile(bool, (entries[k] for k in itertools.count()))))
        before = state()
        """, LONG_RUN, """
        wave.evolve(start, 0.01)
        resolvent.expm_multiply(-square(100), start)
        assert state() == before
        assert "deal.ii" not in open("/proc/self/maps").read().lower()
        assert not resolvent._engine.mpi_is_running()
        """) == ""


def test_other_threads_run_and_ctrl_c_is_heard():
    """The signal comes from a thread, which so needs the interpreter's lock."""
    assert python(LONG_RUN, """
        import os, signal, threading, time
        signal.signal(signal.SIGINT, signal.default_int_handler)
        threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
        try:
            wave.evolve(start, 1e4, method="chebyshev")
        except KeyboardInterrupt:
            print(wave.evolve(start, 0.01).error_bound < 1e-6)
        """) == "True\n"


def test_threads_get_what_they_would_alone():
    starts = np.random.default_rng(0).normal(size=(8, 3600))
    one = Propagator("heat", None, square(60))

    def advance(propagator, start):
        return (propagator or Propagator("heat", None, square(60))).evolve(start, 0.1, 1e-9).states

    alone = np.array([advance(one, start) for start in starts])
    with ThreadPoolExecutor(4) as pool:
        together = np.array(list(pool.map(advance, [one, None] * 4, starts)))
    assert together == pytest.approx(alone, abs=1e-9)


def test_progress_is_reported_and_may_cancel():
    class Enough(Exception):
        pass

    def progress(part):
        raise Enough(part)

    with pytest.raises(Enough) as caught:
        Propagator("wave", None, square(100)).evolve(np.arange(1e4) % 7, 1e4, progress=progress,
                                                     method="chebyshev")
    assert 0 <= caught.value.args[0] < 1


@pytest.mark.parametrize("ranks", [1, 2])
def test_it_lives_beside_mpi4py(ranks):
    """Each rank has its own problem, and MPI starts only after the first use."""
    printed = python(f"""
        import numpy as np, resolvent
        from matrices import square
        early = resolvent.Propagator("heat", None, square(50))
        expected = early.evolve(np.ones(2500), 0.1, 1e-9).states
        from mpi4py import MPI
        late = resolvent.Propagator("heat", None, square(50), solver="amg")
        for propagator in [early, late] * (1 + MPI.COMM_WORLD.rank):
            assert np.allclose(propagator.evolve(np.ones(2500), 0.1, 1e-9).states, expected)
        run = resolvent.run({str(ROOT / "prm/chain.prm")!r}, fields=False)
        print(MPI.COMM_WORLD.allreduce(run.summary["ranks"]))
        """, launcher=command(ranks=ranks)[:-1])
    assert "".join(printed.split()) == str(ranks) * ranks


def test_the_example_agrees_with_the_loop_of_dolfinx(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    printed = python(f"""
        import logging, runpy
        logging.disable(logging.INFO)
        sys.argv[1:] = ["50", "2000"]
        runpy.run_path({str(ROOT / "examples/dolfinx/heat.py")!r})
        """)
    assert float(printed.split()[-1]) < 3e-8
