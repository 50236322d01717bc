"""The kinds of NumPy array. A point is a complex number, x + iy."""

import numpy as np
from numpy.typing import NDArray

Reals = NDArray[np.float64]
Points = NDArray[np.complex128]
Flags = NDArray[np.bool_]
