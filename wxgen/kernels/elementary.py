"""Logarithms, exponentials and normal scores by float32 arithmetic alone, so that loops vectorise."""

from numpy import float32, floor, int32, sqrt, uint32

from wxgen.kernels.bits import float_bits
from wxgen.kernels.jit import helper

# Polynomials through Chebyshev nodes, highest power first: log2(1 + x) and 2 ** x from 0 to 1, and the score
# whose tail probability is 2 ** -((1 + x) ** 2). Scores are within 1e-4 of the exact ones, and the rest 3e-6.
_LOGARITHM = tuple(
    map(
        float32, (0, -0.024568535, 0.11761308, -0.27269756, 0.45450849, -0.71731278, 1.4424535, 2.4434387e-06)
    )
)
_POWER = tuple(map(float32, (0.0018937541, 0.0089495904, 0.055860337, 0.24014182, 0.69315449, 0.9999999)))
_SCORE = tuple(
    map(
        float32,
        (
            *(4.6389864e-06, -0.00011638932, 0.0012692406, -0.0079452362, 0.031960013),
            *(-0.088830866, 0.18456906, -0.322614, 1.7357626, 3.9564849e-05),
        ),
    )
)
# The logarithm of a score's tail probability, within 2e-5, out to where no word is left.
_FURTHEST_SCORE = 6.5
_LOG_TAIL = tuple(
    map(
        float32,
        (
            *(-1.22676472e-06, 4.17554279e-05, -0.000637300206, 0.00586624491),
            *(-0.0373386616, -0.317844997, -0.797964194, -0.69314521),
        ),
    )
)
# A float32 stores its exponent plus this.
_BIAS = 127
_LOG_2 = 0.6931471805599453


@helper
def _polynomial(coefficients: tuple[float, ...], x: float) -> float:
    """Of an even number of coefficients. The odd and even powers are summed apart, so that neither waits."""
    square, odd, even = x * x, coefficients[0], coefficients[1]
    for index in range(2, len(coefficients), 2):
        odd, even = odd * square + coefficients[index], even * square + coefficients[index + 1]
    return odd * x + even


@helper
def _log2(x: float, less: int) -> float:
    """Of a positive number, less a whole one."""
    bits = float_bits(x)
    fraction = float32(int32(bits & uint32(2**23 - 1))) * float32(2.0**-23)
    return float32(int32(int32(bits >> uint32(23)) - int32(_BIAS + less))) + _polynomial(_LOGARITHM, fraction)


@helper
def log(x: float) -> float:
    return float32(_LOG_2) * _log2(x, 0)


@helper
def exp(x: float) -> float:
    """It stays within 2 ** -60 to 2 ** 60."""
    power = min(max(x * float32(1 / _LOG_2), float32(-60)), float32(60))
    whole = floor(power)
    return uint32(uint32(int32(whole) + int32(_BIAS)) << uint32(23)).view(float32) * _polynomial(
        _POWER, power - whole
    )


@helper
def score_at(position: float) -> float:
    """The normal score whose tail holds so many of 2**32 words: the lower tail if positive."""
    size = _polynomial(_SCORE, sqrt(-_log2(abs(position), 32)) - float32(1))
    return size if position < 0 else -size


@helper
def normal_score(word: int) -> float:
    """Read as signed, a word is positive in the lower tail, negative in the upper, and sized as its tail."""
    return score_at(float32(int32(word)) + float32(0.5))


@helper
def word_of(score: float) -> uint32:
    """The inverse of `normal_score`. A standard normal score gives a uniform word."""
    tail = float32(2.0**32) * exp(_polynomial(_LOG_TAIL, min(abs(score), float32(_FURTHEST_SCORE))))
    words = int32(min(tail, float32(2**31 - 128)))
    return uint32(words if score < 0 else ~words)
