"""Each Gibbs and finite-chain sampler beside the same algorithm as a plain R loop, in draws a second."""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from benchmarks.timing import cpu_seconds, r_seconds, report
from simlib import gibbs, markov

WALK = "x <- 1; out <- integer(n); for (s in 1:n) { x <- sample.int(4, 1, prob = Q[x, ]); out[s] <- x }"
DISCRETE_METROPOLIS = """i <- 1; out <- integer(n)
for (s in 1:n) {
  j <- sample.int(4, 1, prob = Q[i, ])
  if (runif(1) < b[j] * Q[j, i] / (b[i] * Q[i, j])) i <- j
  out[s] <- i }"""
BIVARIATE = """x <- 0; y <- 0; sd <- sqrt(1 - 0.8^2); out <- matrix(0, n, 2)
for (s in 1:n) { x <- rnorm(1, 0.8 * y, sd); y <- rnorm(1, 0.8 * x, sd); out[s, ] <- c(x, y) }"""
NORMAL_MODEL = """m <- length(x); xbar <- mean(x); S <- sum((x - xbar)^2); v <- 2; out <- matrix(0, n, 2)
for (s in 1:n) {
  mu <- rnorm(1, xbar, sqrt(v / m))
  v <- 1 / rgamma(1, 2 + m / 2, 5 + (S + m * (xbar - mu)^2) / 2)
  out[s, ] <- c(mu, v) }"""
AUTO_EXPONENTIAL = """y <- c(1, 1, 1); theta <- 1 - diag(3); out <- matrix(0, n, 3)
for (s in 1:n) { for (i in 1:3) y[i] <- rexp(1, 1 + sum(theta[i, ] * y)); out[s, ] <- y }"""
PUMPS = """beta <- 1; out <- matrix(0, n, 11)
for (s in 1:n) {
  lambda <- rgamma(10, failures + 1, hours + beta); beta <- rgamma(1, 11, 40 + sum(lambda))
  out[s, ] <- c(lambda, beta) }"""
HERDS = """m <- length(counts); beta <- rep(1, m); out <- matrix(0, n, 2 * m)
for (s in 1:n) {
  lambda <- rgamma(m, counts + 0.1, 1 + beta); beta <- rgamma(m, 1.1, lambda + 1)
  out[s, ] <- c(lambda, beta) }"""
TWO_MEANS = """mu <- c(0, 3); out <- matrix(0, n, 2)
for (s in 1:n) {
  first <- 0.7 * dnorm(x, mu[1]); z <- runif(length(x)) < first / (first + 0.3 * dnorm(x, mu[2]))
  k <- c(sum(z), sum(!z)) + 0.1
  mu <- rnorm(2, c(sum(x[z]), sum(x[!z])) / k, 1 / sqrt(k))
  out[s, ] <- mu }"""
MIXTURE = """mu <- c(0, 3); v <- c(1, 1); p <- c(0.5, 0.5); k <- 2; out <- matrix(0, n, 3 * k)
running <- upper.tri(diag(k), diag = TRUE); f <- matrix(0, length(x), k)
for (s in 1:n) {
  for (j in 1:k) f[, j] <- p[j] * dnorm(x, mu[j], sqrt(v[j]))
  sums <- f %*% running; z <- 1 + rowSums(sums < runif(length(x)) * sums[, k])
  for (j in 1:k) {
    xj <- x[z == j]; kappa <- length(xj) + 0.1
    v[j] <- 1 / rgamma(1, 3 + length(xj) / 2, 2 + (sum(xj^2) - sum(xj)^2 / kappa) / 2)
    mu[j] <- rnorm(1, sum(xj) / kappa, sqrt(v[j] / kappa)); p[j] <- rgamma(1, 1 + length(xj)) }
  p <- p / sum(p); out[s, ] <- c(mu, v, p) }"""
PHARMACOKINETICS = """m <- nrow(Y); theta <- c(1, 2.5); phi <- matrix(theta, m, 2, byrow = TRUE); v <- 0.01
Omega <- diag(20, 2); out <- matrix(0, n, 7 + 2 * m)
squares <- function(phi) (Y - log(30) + phi[, 2] + outer(exp(phi[, 1] - phi[, 2]), times))^2
distance <- function(phi) { g <- phi - rep(theta, each = m); rowSums((g %*% Omega) * g) }
e <- squares(phi)
for (s in 1:n) {
  w <- rgamma(length(Y), 2.5, 2 + e / (2 * v)); v <- 1 / rgamma(1, length(Y) / 2, sum(w * e) / 2)
  new <- phi + rnorm(2 * m, 0, 0.8 * min(sqrt(v), 1)); e_new <- squares(new)
  ok <- log(runif(m)) < (rowSums(w * (e - e_new)) / v + distance(phi) - distance(new)) / 2
  phi[ok, ] <- new[ok, ]; e[ok, ] <- e_new[ok, ]
  V <- solve(m * Omega + diag(0.01, 2)); theta <- drop(V %*% Omega %*% colSums(phi) + t(chol(V)) %*% rnorm(2))
  Omega <- rWishart(1, 2 + m, solve(diag(0.2, 2) + crossprod(phi - rep(theta, each = m))))[, , 1]
  out[s, ] <- c(theta, v, Omega, phi) }"""


def _in_r(name: str, values: ArrayLike) -> str:
    array = np.asarray(values)
    vector = f"c({', '.join(map(str, array.T.ravel()))})"
    return f"{name} <- {f'matrix({vector}, {len(array)})' if array.ndim == 2 else vector}"


def main() -> None:
    rng = np.random.default_rng(1)
    b, Q = [1, 4, 2, 3], rng.dirichlet(np.ones(4), 4)
    x, counts = (rng.standard_normal(200) + 3 * (rng.random(200) > 0.7)).round(4), rng.negative_binomial(1, 0.2, 20)
    failures = [5, 1, 5, 14, 3, 19, 1, 1, 4, 22]
    hours = [94.32, 15.72, 62.88, 125.76, 5.24, 31.44, 1.05, 1.05, 2.10, 10.48]
    patients, model = gibbs.simulate_patients(10, rng=rng), gibbs.AutoExponential((1, 1, 1))
    start = [1, 2.5, 0.1, 0.05, 0, 0.05, *np.tile([1, 2.5], 10)]
    data: dict[str, ArrayLike] = {"b": b, "Q": Q, "x": x, "counts": counts, "failures": failures, "hours": hours}
    data |= {"Y": patients.y, "times": patients.times}
    setup = "\n".join(_in_r(name, values) for name, values in data.items())
    cases: list[tuple[str, int, str, Callable[[int], object]]] = [
        ("markov.walk", 50_000, WALK, lambda n: markov.walk(Q, 0, n, rng=rng)),
        (
            "markov.discrete_metropolis",
            50_000,
            DISCRETE_METROPOLIS,
            lambda n: markov.discrete_metropolis(b, Q, 0, n, rng=rng),
        ),
        ("gibbs.bivariate_normal", 50_000, BIVARIATE, lambda n: gibbs.bivariate_normal(0.8, (0, 0), n, rng=rng)),
        ("gibbs.normal_model", 50_000, NORMAL_MODEL, lambda n: gibbs.normal_model(x, (2, 2), n, rng=rng)),
        (
            "gibbs.auto_exponential",
            30_000,
            AUTO_EXPONENTIAL,
            lambda n: gibbs.auto_exponential(model, (1, 1, 1), n, rng=rng),
        ),
        ("gibbs.pumps", 30_000, PUMPS, lambda n: gibbs.pumps(failures, hours, np.ones(11), n, rng=rng)),
        ("gibbs.herds", 20_000, HERDS, lambda n: gibbs.herds(counts, np.ones(40), n, rng=rng)),
        ("gibbs.two_means", 5000, TWO_MEANS, lambda n: gibbs.two_means(x, (0, 3), n, weight=0.7, rng=rng)),
        ("gibbs.mixture", 2000, MIXTURE, lambda n: gibbs.mixture(x, (0, 3, 1, 1, 0.5, 0.5), n, rng=rng)),
        (
            "gibbs.pharmacokinetics",
            1500,
            PHARMACOKINETICS,
            lambda n: gibbs.pharmacokinetics(patients, start, n, rng=rng),
        ),
    ]
    for name, n, loop, sample in cases:
        ratio = r_seconds(f"{setup}\nn <- {n}", loop) / cpu_seconds(partial(sample, n), repeats=3)
        report(f"{name}: draws a second over a plain R loop's", ratio, at_least=1)


if __name__ == "__main__":
    main()
