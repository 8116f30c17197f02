"""What may be asked of a one-argument function z = f(x), and some common answers."""

import math

from .interval import NON_NEGATIVE
from .rounding import INF

IMAGE = 0  # encloses f(x), leaving out points where f is undefined
PREIMAGE = 1  # encloses the points of x that f maps into z
SLOPE = 2  # encloses f'(x), given z = f(x); unbounded unless f is smooth on all of x
BEND = 3  # encloses f''(x), given z = f(x); only the sign is needed where that is fixed
TOUCH = 4  # a guess at the point of x where f' equals z; NaN if there is no simple formula

CONVEX = NON_NEGATIVE
CONCAVE = (-INF, 0.0)
NO_GUESS = (math.nan, math.nan)
