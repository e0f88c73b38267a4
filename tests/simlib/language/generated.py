"""Seeded programs that use the whole language. x and y are vectors of six numbers, and k has six counts."""

import re

DATA = {
    "x": [0.62, -1.37, 2.11, 0.09, -0.48, 1.53],
    "y": [1.94, 0.33, 0.71, 2.86, 1.18, 0.57],
    "k": [3.0, 0.0, 1.0, 3.0, 5.0, 2.0],
}

# Each law's arguments, in the ways that R takes them.
LAWS = {
    "norm": ["", "1, 2", "sd = 3"],
    "lnorm": ["", "0.5, 0.7"],
    "exp": ["", "2.5"],
    "gamma": ["0.7", "2, 3", "scale = 3, shape = 2"],
    "beta": ["2, 3", "0.5, 1"],
    "t": ["1.5", "df = 7"],
    "chisq": ["1", "5"],
    "f": ["3, 7", "df2 = 2, df1 = 9"],
    "cauchy": ["", "1, 2"],
    "logis": ["", "1, 2"],
    "unif": ["", "-1, 2.5"],
    "weibull": ["0.8", "2, 3"],
    "pois": ["2.5", "lambda = 40"],
    "binom": ["5, 0.3", "prob = 0.9, size = 12"],
    "geom": ["0.3"],
    "nbinom": ["2.5, 0.4", "3, mu = 2"],
}

# S is a number, V a vector, P a positive vector, L a logical vector, and A a vector or a selection from one.
RULES = {
    "S": [
        *("sum(A)", "prod(A)", "mean(A)", "var(A)", "sd(A)", "median(A)", "min(A)", "max(A, S)", "IQR(A)", "mad(A)"),
        *("quantile(A, 0.3)", "quantile(V, probs = c(0.1, 0.85))[2]", "mean(V, trim = 0.2)", "length(A)", "sum(V*1:6)"),
        *("cor(V, y)", "cov(x, V)", "cov(x[k > 0], y[k > 0])", "which.max(V)", "which.min(A)", "diff(range(A))"),
        *("any(L)", "all(L)", "mean(L)", "(V)[3]", "(V)[k[1] + 1]", "sort(A)[1]", "which(L)[1]", "length(unique(k))"),
        *("S + S", "S - S*S", "-(S)^2", "2^-(S)", "(S)/(1 + (S)^2)", "ifelse(S > 0.31, S, S)", "(S > 0.7 || S < 0.2)"),
        *("sum(diff(V)*1:5)", "sum(diff(V, 2)^2)", "sum(rep(V, each = 2)*1:12)", "sum(rep(V, 2)*seq(12))"),
    ],
    "A": ["V", "V", "(V)[L]", "(V)[-2]", "(V)[2:5]", "(V)[c(-1, -6)]", "c(S, V)", "cumsum((V)[L])", "2*(V)[L] - S"],
    "V": [
        *("P", "V + V", "V - S", "V*V", "V/P", "-(V)", "log(P)", "log(P, 3)", "(V)^2", "(P)^x", "sin(V)", "atan(V)"),
        *("tanh(V)", "lgamma(P)", "sort(V)", "sort(V, decreasing = TRUE)", "rev(V)", "cumsum(V)", "cummax(V)"),
        *("cumprod(V)", "pmax(V, S)", "pmin(V, V, 1)", "ifelse(L, V, S)", "(V)[k + 1]", "(V)[order(x)]", "rank(k)"),
        *("round(x*3.7, 1)", "floor(x*2.3)", "ceiling(y)", "x %% 0.7", "k %/% 2", "(L) + (L)", "choose(k + 2, 2)"),
        *("seq(0, 1, length.out = 6)*V", "seq(11, 1, by = -2) + V", "rep(c(S, 2), c(2, 4))", "6:1 - V", "-1:4*V"),
        *("qnorm(plogis(x), S)", "dnorm(V, S, P, log = TRUE)", "dgamma(y, P, 2, log = TRUE)", "dt(V, P, log = TRUE)"),
    ],
    "P": [
        *("y", "exp(sin(V))", "sqrt(P)", "(abs(V) + 0.5)", "plogis(V)", "pnorm(x, S, 9)", "dpois(k, P)", "gamma(y)"),
        *("pgamma(y, P)", "factorial(k)", "dbinom(k, 5, plogis(x))", "beta(P, 2)", "dweibull(y, 1.3, 1 + P)"),
    ],
    "L": ["V > 0.37", "V <= x + 0.013", "k == 3", "(L) & (L)", "L | L", "!(L)", "k %in% c(1, 5)", "duplicated(k)"],
}
LEAVES = {"S": ["0.4", "2", "pi", "x[1]", "y[2]"], "V": ["x", "y"], "A": ["x"], "P": ["y"], "L": ["x > 0", "k != 3"]}


def expression(rng, kind="S", depth=3):
    form = rng.choice(RULES[kind] if depth else LEAVES[kind])
    return re.sub(r"\b[SVAPL]\b", lambda found: expression(rng, found[0], depth - 1), form)


def statistic(rng):
    return f"{expression(rng)} + 0*x[1]"


def law_calls():
    """d, p and q for every law, inside its support, outside it and far into its tails."""
    for law, ways in LAWS.items():
        for arguments in ways:
            rest = f", {arguments}" if arguments else ""
            for options in ("", ", log = TRUE"):
                yield f"d{law}(c(-1, 0, 0.4, 1, 3, 30){rest}{options})"
            for options in ("", ", lower.tail = FALSE", ", lower = FALSE, log.p = TRUE"):
                yield f"p{law}(c(-1, 0, 0.4, 1, 3, 30){rest}{options})"
            for options in ("", ", lower.tail = FALSE"):
                yield f"q{law}(c(0, 1e-6, 0.21, 0.52, 0.97, 1){rest}{options})"


def experiments(rng):
    """Programs that end in a quantity q: one for each way of drawing, and then some that go on to use the draws."""
    draws = [f"r{law}(6{', ' if arguments else ''}{arguments})" for law, ways in LAWS.items() for arguments in ways]
    draws += ["sample(6)", "sample(c(2, 3, 5), 6, TRUE)", "sample(9, 6)", "sample(9, 6, prob = 9:1)"]
    draws += [
        "sample(4, 6, replace = TRUE, prob = c(5, 0, 1, 2))",
        "sample(3, 6, TRUE, runif(3))",
        "rnorm(6, 1:6, 6:1)",
    ]
    draws += ["rbinom(6, rpois(6, 3), rbeta(1, 2, 2))", "sample(rexp(8), 6)", "runif(6, -rexp(6), 0:5)"]
    for draw in draws:
        yield f"x <- {draw}; q <- x[1] + x[6]/3"
    for _ in range(30):
        given = rng.choice(["", "given(x[1] + y[2] > 1)\n", "given(any(k > 3))\n"])
        last = f"q = {expression(rng, depth=2)} + x[1]/7"
        yield f"x = rnorm(6); y = rgamma(6, 4, 3); k = rbinom(6, 5, 0.5)\n{given}{last}"
