"""Writes tests/simlib/data/language_jags.json: textbook models, their data, and their posteriors according to JAGS.

    python -m tests.simlib.language.ask_jags

It needs R with rjags. The data are R's own data sets, and three from the BUGS examples: Bliss's beetles (1935), the
dugongs of Ratkowsky (1983), and the twelve hospitals.
"""

import json
import subprocess
from pathlib import Path

PATH = Path(__file__).parents[1] / "data" / "language_jags.json"

# For each model: its text, its data in R, its text for JAGS, and what to compare.
MODELS = {
    "normal": (
        "mu ~ dnorm(0, 1000); v ~ dinvgamma(0.001, 0.001); y ~ dnorm(mu, sqrt(v))",
        "y = morley$Speed[1:20]",
        "mu ~ dnorm(0, 1e-6); tau ~ dgamma(0.001, 0.001); v <- 1/tau; for (i in 1:20) { y[i] ~ dnorm(mu, tau) }",
        "mu v",
    ),
    "robust regression": (
        "a ~ dnorm(0, 100); b ~ dlaplace(0, 1); s ~ dunif(0, 50); df ~ dgamma(2, 0.1) T(1, )\n"
        "y ~ dstudent(df, a + b*x, s)",
        "y = stackloss$stack.loss, x = stackloss$Air.Flow - 60",
        "a ~ dnorm(0, 1e-4); b ~ ddexp(0, 1); s ~ dunif(0, 50); df ~ dgamma(2, 0.1) T(1, )\n"
        "for (i in 1:21) { y[i] ~ dt(a + b*x[i], 1/s^2, df) }",
        "a b s df",
    ),
    "logistic": (
        "a ~ dlogis(0, 2); b ~ dcauchy(0, 2.5); y ~ dbern(plogis(a + b*x))",
        "y = mtcars$am, x = mtcars$wt - 3",
        "a ~ dlogis(0, 0.5); b ~ dt(0, 0.16, 1); for (i in 1:32) { y[i] ~ dbern(ilogit(a + b*x[i])) }",
        "a b",
    ),
    "probit": (
        "a ~ dnorm(0, 100); b ~ dnorm(0, 100); y ~ dbinom(n, pnorm(a + b*(x - mean(x))))",
        "x = c(1.6907, 1.7242, 1.7552, 1.7842, 1.8113, 1.8369, 1.8610, 1.8839), "
        "n = c(59, 60, 62, 56, 63, 59, 62, 60), y = c(6, 13, 18, 28, 52, 53, 61, 60)",
        "a ~ dnorm(0, 1e-4); b ~ dnorm(0, 1e-4); for (i in 1:8) { y[i] ~ dbin(phi(a + b*(x[i] - mean(x))), n[i]) }",
        "a b",
    ),
    "poisson regression": (
        "a[tension] ~ dnorm(0, 10); b ~ dnorm(0, 10); y ~ dpois(exp(a[tension] + b*(wool == 2)))",
        "y = warpbreaks$breaks, tension = as.numeric(warpbreaks$tension), wool = as.numeric(warpbreaks$wool)",
        "for (j in 1:3) { a[j] ~ dnorm(0, 0.01) }; b ~ dnorm(0, 0.01)\n"
        "for (i in 1:54) { y[i] ~ dpois(exp(a[tension[i]] + b*(wool[i] == 2))) }",
        "a b",
    ),
    "negative binomial": (
        "m ~ dlnorm(2, 2); r ~ dexp(0.2); y ~ dnbinom(r, mu = m)",
        "y = InsectSprays$count",
        "m ~ dlnorm(2, 0.25); r ~ dexp(0.2); for (i in 1:72) { y[i] ~ dnegbin(r/(r + m), r) }",
        "m r",
    ),
    "one way": (
        "mu ~ dnorm(250, 100); tau ~ dgamma(4, 0.05); s ~ dunif(0, 200)\n"
        "theta[feed] ~ dnorm(mu, tau); y ~ dnorm(theta[feed], s)",
        "y = chickwts$weight, feed = as.numeric(chickwts$feed)",
        "mu ~ dnorm(250, 1e-4); tau ~ dgamma(4, 0.05); s ~ dunif(0, 200)\n"
        "for (j in 1:6) { theta[j] ~ dnorm(mu, 1/tau^2) }; for (i in 1:71) { y[i] ~ dnorm(theta[feed[i]], 1/s^2) }",
        "mu tau s theta",
    ),
    "hospitals": (
        "mu ~ dnorm(0, 10); tau ~ dnorm(0, 1) T(0, ); z[1:12] ~ dnorm(0, 1)\np = plogis(mu + tau*z); y ~ dbinom(n, p)",
        "n = c(47, 148, 119, 810, 211, 196, 148, 215, 207, 97, 256, 360), "
        "y = c(0, 18, 8, 46, 8, 13, 9, 31, 14, 8, 29, 24)",
        "mu ~ dnorm(0, 0.01); tau ~ dnorm(0, 1) T(0, )\n"
        "for (i in 1:12) { b[i] ~ dnorm(mu, 1/tau^2); p[i] <- ilogit(b[i]); y[i] ~ dbin(p[i], n[i]) }",
        "mu tau p",
    ),
    "censored weibull": (
        "k ~ dgamma(2, 2); s ~ dlnorm(4, 1); y ~ dweibull(k, s)\n"
        "target += 2*pweibull(200, k, s, lower.tail = FALSE, log.p = TRUE)",
        "y = boot::aircondit$hours[1:10]",
        "k ~ dgamma(2, 2); s ~ dlnorm(4, 1); for (i in 1:10) { y[i] ~ dweib(k, s^(-k)) }\n"
        "one ~ dbern(exp(-2*(200/s)^k))",
        "k s",
    ),
    "dugongs": (
        "a ~ dnorm(0, 10) T(0, ); b ~ dnorm(0, 10) T(0, ); g ~ dbeta(9, 2); s ~ dexp(1); y ~ dnorm(a - b*g^x, s)",
        "x = c(1, 1.5, 1.5, 1.5, 2.5, 4, 5, 5, 7, 8, 8.5, 9, 9.5, 9.5, 10, 12, 12, 13, 13, 14.5, 15.5, 15.5, 16.5, 17, "
        "22.5, 29, 31.5), y = c(1.8, 1.85, 1.87, 1.77, 2.02, 2.27, 2.15, 2.26, 2.47, 2.19, 2.26, 2.4, 2.39, 2.41, 2.5, "
        "2.32, 2.32, 2.43, 2.47, 2.56, 2.65, 2.47, 2.64, 2.56, 2.7, 2.72, 2.57)",
        "a ~ dnorm(0, 0.01) T(0, ); b ~ dnorm(0, 0.01) T(0, ); g ~ dbeta(9, 2); s ~ dexp(1)\n"
        "for (i in 1:27) { y[i] ~ dnorm(a - b*g^x[i], 1/s^2) }",
        "a b g s",
    ),
    "autoregression": (
        "m ~ dnorm(0, 5); rho ~ dunif(-1, 1); s ~ dexp(1); y[-1] ~ dnorm(m + rho*(y[-48] - m), s)",
        "y = as.numeric(lh)",
        "m ~ dnorm(0, 0.04); rho ~ dunif(-1, 1); s ~ dexp(1)\n"
        "for (i in 2:48) { y[i] ~ dnorm(m + rho*(y[i - 1] - m), 1/s^2) }",
        "m rho s",
    ),
    "mixture with labels": (
        "m1 ~ dnorm(60, 10); m2 ~ dnorm(75, 10) T(m1, ); s ~ dunif(0, 10); w ~ dbeta(2, 2)\n"
        "z[1:40] ~ dbern(w); y ~ dnorm(ifelse(z == 1, m2, m1), s)",
        "y = faithful$waiting[1:40]",
        "m1 ~ dnorm(60, 0.01); m2 ~ dnorm(75, 0.01) T(m1, ); s ~ dunif(0, 10); w ~ dbeta(2, 2)\n"
        "for (i in 1:40) { z[i] ~ dbern(w); y[i] ~ dnorm(ifelse(z[i] == 1, m2, m1), 1/s^2) }",
        "m1 m2 s w",
    ),
    "unknown size": (
        "N ~ dpois(60); p ~ dbeta(4, 6); y ~ dbinom(N, p)",
        "y = c(16, 18, 22, 25, 27)",
        "N ~ dpois(60); p ~ dbeta(4, 6); for (i in 1:5) { y[i] ~ dbin(p, N) }",
        "N p",
    ),
    "truncated data": (
        "a ~ dgamma(2, 0.5); r ~ dgamma(2, 10); y ~ dgamma(a, r) T(20, )",
        "y = as.numeric(precip[precip > 20][1:15])",
        "a ~ dgamma(2, 0.5); r ~ dgamma(2, 10); for (i in 1:15) { y[i] ~ dgamma(a, r) T(20, ) }",
        "a r",
    ),
}

SCRIPT = """suppressMessages(library(rjags))
data <- list({data})
for (name in names(data)) cat("data", name, format(data[[name]], digits = 15), "\\n")
inits <- lapply(1:2, function(seed) list(.RNG.name = "base::Mersenne-Twister", .RNG.seed = seed))
model <- jags.model(textConnection("model {{ {model} }}"), c(data, one = 1), inits, 2, quiet = TRUE) |>
    suppressWarnings()
update(model, 2000, progress.bar = "none")
draws <- coda.samples(model, strsplit("{names}", " ")[[1]], 30000, progress.bar = "none")
found <- summary(draws)$statistics
for (name in rownames(found)) cat("posterior", name, signif(found[name, c(1, 2, 4)], 6), "\\n")
"""


def ask(text, data, model, names):
    script = SCRIPT.format(data=data, model=model.replace("};", "}"), names=names)
    answer = subprocess.run(["Rscript", "-"], input=script, stdout=subprocess.PIPE, text=True, check=True).stdout
    found = {"text": text, "data": {}, "posterior": {}}  # a posterior's mean, its sd, and the error of the mean
    for part, name, *values in map(str.split, answer.splitlines()):
        found[part][name.replace("[", "_").removesuffix("]")] = [float(value) for value in values]
    return found


if __name__ == "__main__":
    lines = [f"{json.dumps(name)}: {json.dumps(ask(*parts))}" for name, parts in MODELS.items()]
    PATH.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
