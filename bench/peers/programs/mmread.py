"""SciPy's reader of Matrix Market, on the file that is the argument."""

import sys

import numpy as np
from scipy.io import mmread

from serve import serve

serve(read=(lambda: mmread(sys.argv[1]), lambda a: np.concatenate([a.row, a.col, a.data])))
