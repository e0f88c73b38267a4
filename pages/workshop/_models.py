"""The models of the gallery. A comment credits the data that a model has typed in."""

TWO_PROPORTIONS = """deaths0 = 39; deaths1 = 22  # Yusuf et al. (1985)
p0 ~ dbeta(1, 1); p1 ~ dbeta(1, 1)
deaths0 ~ dbinom(674, p0)
deaths1 ~ dbinom(680, p1)
ratio = (p1/(1 - p1)) / (p0/(1 - p0))"""

PROPORTION = """tosses = 10
heads = 7
p ~ dbeta(1, 1)
heads ~ dbinom(tosses, p)
favours_heads = p > 0.5"""

NORMAL = """y = c(1.2, 2.4, 1.3, 1.3, 0, 1, 1.8, 0.8, 4.6, 1.4)
mu ~ dflat(); log_sigma ~ dflat()
sigma = exp(log_sigma)
y ~ dnorm(mu, sigma)  # Student (1908)"""

BIOASSAY = """dose = c(-0.86, -0.30, -0.05, 0.73)
deaths = c(0, 1, 3, 5)  # Racine et al. (1986)
alpha ~ dnorm(0, 2)
beta ~ dnorm(10 + 3*alpha, 8)
deaths ~ dbinom(5, plogis(alpha + beta*dose))
ld50 = -alpha/beta"""

REGRESSION = """a ~ dflat(); b1 ~ dflat(); b2 ~ dflat()
log_sigma ~ dflat()
dist ~ dnorm(a + b1*speed + b2*speed^2, exp(log_sigma))
at_21 = rnorm(1, a + b1*21 + b2*21^2, exp(log_sigma))"""

PUMPS = """beta ~ dgamma(0.01, 1)
lambda[pump] ~ dgamma(1.8, beta)
failures ~ dpois(lambda[pump]*time)"""

_SCHOOLS = """y = c(28, 8, -3, 7, -1, 1, 18, 12)  # Rubin (1981)
s = c(15, 10, 16, 11, 9, 11, 10, 18); school = 1:8
mu ~ dnorm(0, 5); tau ~ dcauchy(0, 5) T(0, )
"""

SCHOOLS = f"""{_SCHOOLS}z[school] ~ dnorm(0, 1)
theta = mu + tau*z
y ~ dnorm(theta[school], s)"""

CENTRED_SCHOOLS = f"""{_SCHOOLS}theta[school] ~ dnorm(mu, tau)
y ~ dnorm(theta[school], s)"""

CHANGE_POINT = """k ~ ddunif(1, 111)
mu ~ dgamma(0.5, 1); lambda ~ dgamma(0.5, 1)
count ~ dpois(ifelse(1:112 <= k, mu, lambda))"""

LINKAGE = """y = c(125, 18, 20, 34)  # Rao (1973)
theta ~ dunif(0, 1)
p = c(2 + theta, 1 - theta, 1 - theta, theta)/4
target += sum(y*log(p))"""

CENSORED = """relapse = c(6, 6, 6, 7, 10, 13, 16, 22, 23)
censored = c(6, 9, 10, 11, 17, 19, 20, 25, 32, 32, 34, 35)
rate ~ dgamma(1, 10)
relapse ~ dexp(rate)
target += -rate*sum(censored)  # Freireich et al. (1963)
half_life = log(2)/rate"""

TANKS = """serial = c(19, 40, 42, 60)
N ~ ddunif(1, 200)
serial ~ ddunif(1, N)"""

MIXTURE = """w ~ dbeta(2, 2); sigma ~ dexp(0.1)
mu1 ~ dnorm(70, 20)
mu2 ~ dnorm(70, 20) T(mu1, )
short = w*dnorm(waiting, mu1, sigma)
long = (1 - w)*dnorm(waiting, mu2, sigma)
target += sum(log(short + long))"""

SEPARATED = """dose = c(-0.86, -0.30, -0.05, 0.73)
deaths = c(0, 0, 5, 5)
alpha ~ dflat(); beta ~ dflat()
deaths ~ dbinom(5, plogis(alpha + beta*dose))"""

CONFOUNDED = """y = c(4.1, 5.3, 4.8, 5.6, 5.2)
a ~ dnorm(0, 10); b ~ dnorm(0, 10)
y ~ dnorm(a + b, 1)
total = a + b"""
