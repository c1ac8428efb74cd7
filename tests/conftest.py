import sys

import pytest

pytest.register_assert_rewrite("program")
from program import BUILD, Runner  # noqa: E402

sys.path.insert(0, str(BUILD / "python"))


@pytest.fixture
def run(tmp_path):
    return Runner(tmp_path)


@pytest.fixture(scope="session", autouse=True)
def own_folder_for_mpirun(tmp_path_factory):
    """Open MPI 4 removes its temporary folder as it ends, even under a job that is starting."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("OMPI_MCA_orte_tmpdir_base", str(tmp_path_factory.mktemp("mpi")))
        yield
