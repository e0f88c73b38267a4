"""What the Gibbs labs claim. tests/support/claims.py has the format."""


def pump_rates(outcome):
    data = outcome.arguments["data"]
    return {
        "raw": {str(i): rate for i, rate in enumerate(data["failures"] / data["time"], 1)},
        "posterior_mean": {str(i): outcome.results[f"rate_{i}"] for i in range(1, 11)},
    }


MARKS = {"gibbs/pumps": {"shrinkage": pump_rates}}
