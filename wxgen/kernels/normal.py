"""Standard normal scores from random words, by arithmetic alone, so that a year of them vectorises."""

from numpy import float32, int32, sqrt, uint32

from wxgen.common.types import Array
from wxgen.kernels.bits import float_bits
from wxgen.kernels.jit import helper
from wxgen.kernels.stream import PADDED_YEAR

# Polynomials through Chebyshev nodes, highest power first. One is log2(1 + x) from 0 to 1. The other is the
# score whose tail probability is 2 ** -((1 + x) ** 2). Together they are within 1e-4 of the exact score.
_LOGARITHM = tuple(
    map(
        float32, (0, -0.024568535, 0.11761308, -0.27269756, 0.45450849, -0.71731278, 1.4424535, 2.4434387e-06)
    )
)
_SCORE = tuple(
    map(
        float32,
        (
            *(4.6389864e-06, -0.00011638932, 0.0012692406, -0.0079452362, 0.031960013),
            *(-0.088830866, 0.18456906, -0.322614, 1.7357626, 3.9564849e-05),
        ),
    )
)
# A float32's exponent is stored plus 127, and a word is its tail probability times 2**32.
_EXPONENT_OF_ONE = int32(127 + 32)


@helper
def _polynomial(coefficients: tuple[float, ...], x: float) -> float:
    """Of an even number of coefficients. The odd and even powers are summed apart, so that neither waits."""
    square, odd, even = x * x, coefficients[0], coefficients[1]
    for index in range(2, len(coefficients), 2):
        odd, even = odd * square + coefficients[index], even * square + coefficients[index + 1]
    return odd * x + even


@helper
def normal_scores(out: Array, words: Array) -> None:
    """Read as signed, a word is positive in the lower tail, negative in the upper, and sized as its tail."""
    for day in range(PADDED_YEAR):
        position = float32(int32(words[day])) + float32(0.5)
        bits = float_bits(abs(position))
        fraction = float32(int32(bits & uint32(2**23 - 1))) * float32(2.0**-23)
        halvings = float32(int32(_EXPONENT_OF_ONE - int32(bits >> uint32(23))))
        root = sqrt(halvings - _polynomial(_LOGARITHM, fraction))
        size = _polynomial(_SCORE, root - float32(1))
        out[day] = size if position < 0 else -size
