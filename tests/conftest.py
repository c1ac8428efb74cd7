import sys

import pytest

pytest.register_assert_rewrite("program")
from program import BUILD, Runner  # noqa: E402

sys.path.insert(0, str(BUILD / "python"))


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true",
                     help="run only the first case of each test, and none that is marked slow")


def pytest_collection_modifyitems(config, items):
    if not config.getoption("--quick"):
        return
    first_cases = {}
    for item in items:
        if not item.get_closest_marker("slow"):
            first_cases.setdefault(item.function, item)
    kept = set(first_cases.values())
    config.hook.pytest_deselected(items=[item for item in items if item not in kept])
    items[:] = first_cases.values()


@pytest.fixture
def run(tmp_path):
    return Runner(tmp_path)


@pytest.fixture(scope="session", autouse=True)
def own_folder_for_mpirun(tmp_path_factory):
    """Open MPI 4 removes its temporary folder as it ends, even under a job that is starting."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("OMPI_MCA_orte_tmpdir_base", str(tmp_path_factory.mktemp("mpi")))
        yield
