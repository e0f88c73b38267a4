"""What R and its neighbours have and this language hasn't, so that each can be refused by name."""

import difflib
from collections.abc import Iterable

from simlib.formula.functions import ALIASES
from simlib.language.messages import Refusal

_BY_MESSAGE = {
    "loop": "for while repeat replicate sapply lapply vapply mapply apply tapply Reduce",
    "if": "if else switch",
    "function": "function def return",
    "fit": "lm glm nls aov anova t.test ks.test chisq.test wilcox.test shapiro.test cor.test coef optim optimize",
    "table": "matrix array list data.frame cbind rbind table outer rowMeans colMeans rowSums colSums nrow ncol",
    "needless": "set.seed library require print cat plot hist lines summary read.csv read.table attach",
}
KEYWORDS = {name: code for code, names in _BY_MESSAGE.items() for name in names.split()}

_SPELLINGS = {
    **ALIASES,
    **{"ceil": "ceiling", "techo": "ceiling", "pow": "x^y", "power": "x^y", "len": "length", "std": "sd"},
    **{"maximum": "pmax", "minimum": "pmin", "media": "mean", "mediana": "median", "suma": "sum", "e": "exp(1)"},
    **{"True": "TRUE", "False": "FALSE", "true": "TRUE", "false": "FALSE", "inf": "Inf", "π": "pi"},
    **{"logit": "qlogis", "ilogit": "plogis", "inv_logit": "plogis", "expit": "plogis", "rbern": "rbinom(n, 1, p)"},
    **{"head": "x[1:5]", "tail": "x[length(x)]", "numeric": "rep(0, n)", "seq_len": "1:n", "sample.int": "sample"},
    **{"seq_along": "1:length(x)", "normal": "dnorm", "poisson": "dpois", "binomial": "dbinom", "dbin": "dbinom"},
    **{"bernoulli": "dbern", "uniform": "dunif", "exponential": "dexp", "ddexp": "dlaplace", "dweib": "dweibull"},
    **{"xor": "a != b", "weighted.mean": "sum(w*x)/sum(w)", "rhyper": "sum(sample(m + n, k) <= m)"},
    "rmultinom": "x = sample(length(prob), size, TRUE, prob); n1 = sum(x == 1)",
}
# The books' and BUGS's names for laws, in lower case. They are looked for only after ~.
LAW_SPELLINGS = {
    **{"n": "dnorm(mean, sd)", "normal": "dnorm(mean, sd)", "u": "dunif(min, max)", "bin": "dbinom(size, prob)"},
    **{"ga": "dgamma(shape, rate)", "be": "dbeta(shape1, shape2)", "ig": "dinvgamma(shape, scale)"},
    **dict.fromkeys(("dmulti", "dmultinom", "multinomial"), "target += sum(y*log(p))"),
    **dict.fromkeys(("ddirch", "ddirichlet", "dirichlet"), "g[1:3] ~ dgamma(alpha, 1); p = g/sum(g)"),
}


def unknown(name: str, known: Iterable[str], otherwise: Refusal) -> Refusal:
    """The most helpful thing to say of a name that isn't among the `known` ones."""
    by_lower = {word.lower(): word for word in known}
    if name.lower() in by_lower:
        return Refusal("misspelt", name=name, suggestion=by_lower[name.lower()])
    if name in _SPELLINGS:
        return Refusal("spelling", name=name, suggestion=_SPELLINGS[name])
    if len(name) > 2 and (close := difflib.get_close_matches(name.lower(), by_lower, 1, 0.75)):
        return Refusal("misspelt", name=name, suggestion=by_lower[close[0]])
    return otherwise
