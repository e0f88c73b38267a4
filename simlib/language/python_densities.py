"""The usual laws' log densities as source, for x in the support. They are several times quicker than `scipy.stats`."""

LOG_DENSITIES = {
    "norm": """def log_norm(x, mean, sd):
    sd = np.where(sd > 0, sd, np.nan)
    return -(((x - mean) / sd) ** 2) / 2 - np.log(sd * np.sqrt(2 * np.pi))""",
    "cauchy": """def log_cauchy(x, location, scale):
    scale = np.where(scale > 0, scale, np.nan)
    return -np.log1p(((x - location) / scale) ** 2) - np.log(np.pi * scale)""",
    "exp": """def log_exp(x, rate):
    return np.log(np.where(rate > 0, rate, np.nan)) - rate * x""",
    "gamma": """def log_gamma(x, shape, rate):
    shape = np.where(shape > 0, shape, np.nan)
    return special.xlogy(shape - 1, x) - rate * x + special.xlogy(shape, rate) - special.gammaln(shape)""",
    "beta": """def log_beta(x, a, b):
    log = special.xlogy(a - 1, x) + special.xlog1py(b - 1, -x) - special.betaln(a, b)
    return np.where((a > 0) & (b > 0), log, np.nan)""",
    "pois": """def log_pois(x, mean):
    mean = np.where(mean >= 0, mean, np.nan)
    return special.xlogy(x, mean) - mean - special.gammaln(x + 1)""",
    "binom": """def log_binom(x, size, p):
    p = np.where((0 <= x) & (x <= size) & (0 <= p) & (p <= 1), p, np.nan)
    ways = special.gammaln(size + 1) - special.gammaln(x + 1) - special.gammaln(size - x + 1)
    return special.xlogy(x, p) + special.xlog1py(size - x, -p) + ways""",
    "dunif": """def log_dunif(x, low, high):
    return -np.log(np.where((low <= x) & (x <= high), high - low + 1, np.nan))""",
}
