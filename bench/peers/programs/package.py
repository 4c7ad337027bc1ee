"""A product through our own package. The arguments are its folder, tqs-coord and a matrix. The input is a vector."""

import importlib
import os
import sys

import numpy as np

from serve import receive, serve

folder, os.environ["TQS_COORD"], path = sys.argv[1:]
sys.path.insert(0, folder)
sys.dont_write_bytecode = True
x = receive()
a = importlib.import_module("tqs").open(path)

serve(multiply=(lambda: a @ x, np.asarray))
