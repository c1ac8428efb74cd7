import pytest

pytest.register_assert_rewrite("program")


@pytest.fixture
def run(tmp_path):
    from program import Runner
    return Runner(tmp_path)
