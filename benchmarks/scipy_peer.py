"""SciPy's expm_multiply on what `contender export` has written: scipy_peer.py REFERENCE"""

import json
import resource
import sys
import time

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.linalg import expm_multiply


def main(stem: str) -> None:
    start = np.fromfile(f"{stem}.start")
    matrix = csr_matrix((np.fromfile(f"{stem}.values"), np.fromfile(f"{stem}.columns", np.int32),
                         np.fromfile(f"{stem}.offsets", np.int32)), shape=(len(start), len(start)))
    began = time.perf_counter()
    end = expm_multiply(matrix, start)
    seconds = time.perf_counter() - began
    end.tofile(f"{stem}.end")
    print(json.dumps({"seconds": seconds,
                      "memory": 1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss}))


if __name__ == "__main__":
    main(sys.argv[1])
