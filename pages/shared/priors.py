"""What the Bayesian labs share: saying so when the prior, and not the data, decides an estimate."""

from simulario import Finding, Label, remark, warning


def prior_findings(name: Label, posterior: float, data_alone: float, spread: float, data_name: str) -> list[Finding]:
    """A finding if the prior moves an estimate by more than half of `spread`, its posterior standard deviation.

    The default priors were chosen for the built-in data, so with a visitor's own it is a warning.
    Its `shift` serves as the severity of a lab's advice.
    """
    shift = abs(posterior - data_alone) / spread if spread > 0 else 0.0
    if not shift > 0.5:
        return []
    say = warning if data_name == "own" else remark
    return [say("prior_moves", name=name, posterior=posterior, data_alone=data_alone, shift=shift)]
