"""The workshop's examples. `cars` and the coal-mining disasters are R's (datasets::cars, boot::coal)."""

EXPERIMENTS = {
    "coverage": "x = rchisq(20, 2); bound = 19*var(x)/qchisq(0.05, 19); covered = bound > 4",
    "size": "x = sort(rnorm(30)); u = pnorm(x, mean(x), sd(x)); D = max(pmax((1:30)/30 - u, u - (0:29)/30))\n"
    "reject = D > 0.1588",
    "function": "x = rnorm(100, 5); t = exp(mean(x))",
    "thinning": "t = cumsum(rexp(60, 3)); N = sum(t <= 2*pi & runif(60) < cos(t)^2)",
    "plane": "x = runif(1, -1, 1); y = runif(1, -1, 1); given(runif(1) < (2 - x^2 - y^2)/2)",
}


def numbers(text):
    return [float(word) for word in text.split()]


CARS = {
    "speed": numbers(
        "4 4 7 7 8 9 10 10 10 11 11 12 12 12 12 13 13 13 13 14 14 14 14 15 15 15 16 16 17 17 17 18 18 18 18 19 19 19 "
        "20 20 20 20 20 22 23 24 24 24 24 25"
    ),
    "dist": numbers(
        "2 10 4 22 16 10 18 26 34 17 28 14 20 24 28 26 34 34 46 26 36 60 80 20 26 54 32 40 32 40 50 42 56 76 84 36 46 "
        "68 32 48 52 56 64 66 54 70 92 93 120 85"
    ),
}
COAL = (
    "4541043406334026335453144155342522342132211113001011003103220111010100021000110233112111123300014000100000100101"
)
PUMPS = {
    "y": [5, 1, 5, 14, 3, 19, 1, 1, 4, 22],
    "t": [94.32, 15.72, 62.88, 125.76, 5.24, 31.44, 1.05, 1.05, 2.10, 10.48],
}
SCHOOLS = """y = c(28, 8, -3, 7, -1, 1, 18, 12); s = c(15, 10, 16, 11, 9, 11, 10, 18); school = 1:8
mu ~ dnorm(0, 5)
tau ~ dcauchy(0, 5) T(0, )
z[school] ~ dnorm(0, 1)
theta = mu + tau*z
y ~ dnorm(theta[school], s)"""
CENTRED_SCHOOLS = SCHOOLS.replace("z[school] ~ dnorm(0, 1)\ntheta = mu + tau*z", "theta[school] ~ dnorm(mu, tau)")

# Each has its text, its data, and the posterior's means and standard deviations, where they are known.
MODELS = {
    "bioassay": (
        """dose = c(-0.86, -0.30, -0.05, 0.73); deaths = c(0, 1, 3, 5)
alpha ~ dnorm(0, 2)
beta ~ dnorm(10 + 3*alpha, 8)
deaths ~ dbinom(5, plogis(alpha + beta*dose))
ld50 = -alpha/beta""",
        None,
        {"alpha": (0.96900, 0.90395), "beta": (10.5908, 4.64286)},
    ),
    "proportions": (
        """y0 = 39; y1 = 22
p0 ~ dbeta(1, 1); p1 ~ dbeta(1, 1)
y0 ~ dbinom(674, p0); y1 ~ dbinom(680, p1)
ratio = (p1/(1 - p1)) / (p0/(1 - p0))""",
        None,
        {"ratio": (0.570026, 0.155330)},
    ),
    "cars": (
        """a ~ dflat(); b1 ~ dflat(); b2 ~ dflat(); log_sigma ~ dflat()
dist ~ dnorm(a + b1*speed + b2*speed^2, exp(log_sigma))
at_21 = rnorm(1, a + b1*21 + b2*21^2, exp(log_sigma))""",
        CARS,
        {"a": (2.47014, 15.1429), "b1": (0.913288, 2.07893), "b2": (0.0999593, 0.0674182), "at_21": (65.731, None)},
    ),
    "pumps": (
        """pump = 1:10
beta ~ dgamma(0.01, 1)
lambda[pump] ~ dgamma(1.8, beta)
y ~ dpois(lambda[pump]*t)""",
        PUMPS,
        {"beta": (2.46903, 0.712888), "lambda_1": (0.070260, None), "lambda_10": (1.843386, None)},
    ),
    "schools": (SCHOOLS, None, {"mu": (4.41, 3.31), "tau": (3.60, 3.20), "theta_1": (6.15, 5.62)}),
    "coal": (
        """k ~ ddunif(1, 111); mu ~ dgamma(0.5, 1); lambda ~ dgamma(0.5, 1)
count ~ dpois(ifelse(1:112 <= k, mu, lambda))""",
        {"count": [int(digit) for digit in COAL]},
        {"mu": (3.04996, 0.283656), "lambda": (0.914712, 0.115808), "k": (40.1386, 2.44825)},
    ),
}
