"""The closed forms of five papers, one module for each, with the papers' equation numbers.

They share no code with `wxgen.laws`, so each checks the other. P(a, x) is the regularised lower
incomplete gamma function. Any one unit of depth, and of time, may be used throughout a call.

As in `scipy.stats`, NaN gives NaN, and an infinite argument gives the function's limit. Forms that sum a
series take at most 1,000,000 storms or groups, and 100,000 days.
"""

from wxgen.papers import eagleson, limiting_forms, todorovic_woolhiser, todorovic_yevjevich, tucson

__all__ = ["eagleson", "limiting_forms", "todorovic_woolhiser", "todorovic_yevjevich", "tucson"]
