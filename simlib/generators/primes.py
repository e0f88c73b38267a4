"""Prime factors of numbers up to 2⁶⁴, which the period of a congruential generator depends on."""

import math
from collections import Counter

# As Miller-Rabin witnesses, these decide every number up to 2⁶⁴.
_SMALL_PRIMES = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37)


def factors(n: int) -> Counter[int]:
    """Each prime that divides n, with its power."""
    if n == 1:
        return Counter()
    if _is_prime(n):
        return Counter([n])
    divisor = _divisor(n)
    return factors(divisor) + factors(n // divisor)


def _is_prime(n: int) -> bool:
    if any(n % p == 0 for p in _SMALL_PRIMES):
        return n in _SMALL_PRIMES
    twos = ((n - 1) & (1 - n)).bit_length() - 1
    odd = (n - 1) >> twos
    return all(pow(p, odd, n) == 1 or any(pow(p, odd << i, n) == n - 1 for i in range(twos)) for p in _SMALL_PRIMES)


def _divisor(n: int) -> int:
    """A proper divisor of a composite number, by Pollard's rho. Each walk ends within about n^¼ steps."""
    for p in _SMALL_PRIMES:
        if n % p == 0:
            return p
    for c in range(1, n):
        slow, fast, divisor = 2, 2, 1
        while divisor == 1:
            slow = (slow * slow + c) % n
            fast = ((fast * fast + c) ** 2 + c) % n
            divisor = math.gcd(slow - fast, n)
        if divisor != n:
            return divisor
    raise ArithmeticError(f"{n} is prime")
