"""The hierarchical samplers beside the same algorithms as plain R loops, in sweeps a second."""

from collections.abc import Callable
from functools import partial

import numpy as np

from benchmarks.timing import cpu_seconds, r_seconds, report
from simlib import bayes
from simulario.labs.catalogue import PAGES

SWEEPS = 20_000
SETUP = f"""n <- {SWEEPS}
dye <- read.csv("{(PAGES / "data" / "dyestuff.csv").as_posix()}")
means <- as.vector(tapply(dye$yield, dye$batch, mean)); sizes <- rep(5, 6)
within <- sum((dye$yield - rep(means, each = 5))^2)
rats <- read.csv("{(PAGES / "data" / "rat_tumours.csv").as_posix()}"); y <- rats$tumours; m <- rats$rats"""
EFFECTS = """beta <- 1500; s2 <- 2000; t2 <- 2000; out <- matrix(0, n, 9)
for (s in 1:n) {
  w <- t2 / (t2 + s2 / sizes); level <- rnorm(6, beta + w * (means - beta), sqrt(w * s2 / sizes))
  beta <- rnorm(1, sum(level) / 6, sqrt(t2 / 6)); u <- level - beta
  s2 <- 1 / rgamma(1, 15, (within + sum(sizes * (means - level)^2)) / 2); t2 <- 1 / rgamma(1, 2.5, sum(u^2) / 2)
  out[s, ] <- c(beta, s2, t2, u) }"""
TUMOURS = """x <- c(log(2 / 14), log(16)); a <- 2; b <- 14; theta <- rep(0.15, 71); out <- matrix(0, n, 73)
f <- function(a, b) LIKELIHOOD - 2.5 * log(a + b) + log(a * b)
L <- sum(log(theta)); M <- sum(log1p(-theta)); old <- f(a, b)
for (s in 1:n) {
  REFRESH
  z <- x + rnorm(2) * c(0.15, 0.5); a1 <- exp(z[2]) / (1 + exp(-z[1])); b1 <- exp(z[2]) - a1; new <- f(a1, b1)
  if (log(runif(1)) < new - old) { x <- z; a <- a1; b <- b1; old <- new }
  theta <- rbeta(71, a + y, b + m - y); out[s, ] <- c(a, b, theta) }"""
COLLAPSED = TUMOURS.replace("LIKELIHOOD", "sum(lbeta(a + y, b + m - y)) - 71 * lbeta(a, b)").replace("REFRESH", "")
GIVEN_RATES = TUMOURS.replace("LIKELIHOOD", "a * L + b * M - 71 * lbeta(a, b)").replace(
    "REFRESH", "L <- sum(log(theta)); M <- sum(log1p(-theta)); old <- f(a, b)"
)


def main() -> None:
    rng = np.random.default_rng(1)
    batch, values = np.loadtxt(PAGES / "data" / "dyestuff.csv", str, delimiter=",", skiprows=1).T
    y, m = np.loadtxt(PAGES / "data" / "rat_tumours.csv", delimiter=",", skiprows=1).T
    groups = bayes.Groups.of(values.astype(float), batch)
    tumours = partial(bayes.rat_tumours, y, m, [2, 14, *[0.15] * 71], SWEEPS, rng=rng)
    cases: list[tuple[str, str, Callable[[], object]]] = [
        ("random_effects", EFFECTS, partial(bayes.random_effects, groups, (1500, 2000, 2000), SWEEPS, rng=rng)),
        ("rat_tumours, collapsed", COLLAPSED, tumours),
        ("rat_tumours, given the rates", GIVEN_RATES, partial(tumours, collapsed=False)),
    ]
    for name, loop, sample in cases:
        ratio = r_seconds(SETUP, loop) / cpu_seconds(sample, repeats=3)
        report(f"bayes.{name}: sweeps a second over a plain R loop's", ratio, at_least=1)


if __name__ == "__main__":
    main()
