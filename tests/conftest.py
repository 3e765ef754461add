import os
from pathlib import Path

import pytest

from skimage_linseg.evaluation import read_dataset

# For pytest's workers and the tests' own processes. BLAS's idle threads spin, and would
# take the other workers' cores.
os.environ.setdefault("OMP_NUM_THREADS", "1")


@pytest.fixture(scope="session")
def data_folder():
    folder = os.environ.get("SKIMAGE_LINSEG_DATA")
    if not folder:
        pytest.skip("SKIMAGE_LINSEG_DATA does not name the datasets' folder")
    return Path(folder)


@pytest.fixture(scope="session")
def dataset(data_folder):
    return read_dataset(data_folder / "colorseg")


@pytest.fixture
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
