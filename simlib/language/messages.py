"""What the language says when it can't accept a text. Each message gives the mend."""

from typing import Any, NamedTuple

from simlib.formula import FormulaError

MESSAGES = {
    # The text
    "empty": "there is nothing to run. Write a line such as x = rnorm(10).",
    "too_long": "the text is too long. It can have {lines} lines, {statements} statements and {characters} characters.",
    "too_deep": "this expression is too involved. Give names to its parts, on lines of their own.",
    "character": "the character “{text}” can't be used here. The operators are + - * / ^ %% < <= > >= == != & | and !.",
    "unclosed": "this {opener} is never closed. Add the missing {closer}.",
    "unopened": "this {text} closes nothing. Remove it, or add its opening bracket.",
    "missing_operand": "a number or a name is missing before “{text}”.",
    "unfinished": "the line stops after “{text}”. Finish it, or remove that sign.",
    "missing_operator": "something is missing before “{text}”: * for a product, a comma between arguments, "
    "or a new line between statements.",
    "comma": "a comma only separates arguments. Write decimals with a point, as in 0.5, and vectors as c(1, 2, 3).",
    "chained": "compare two things at a time: write 0 < x & x < 1, not 0 < x < 1.",
    "equals": "“{text}” gives a name its value, once in a statement. To compare, write x == 1 or x < -1.",
    "unnamed": "this value has no name. Write it as result = …",
    "left_side": "only a name can be given a value. To change some entries, write x = ifelse(condition, new, x).",
    "no_tilde": "~ and target += belong in a model. In an experiment, draw with a line such as x = rnorm(1, 0, 1).",
    "no_given": "given(…) belongs in an experiment, on a line of its own. In a model, restrict a law with "
    "T(low, high).",
    # What R has and this hasn't
    "loop": "there are no loops here, so {name} can't be used. Work on whole vectors, as in sum(x^2) or "
    "cumsum(rnorm(100)). The repeating is done for you.",
    "if": "{name} can't be used. Choose with ifelse(condition, a, b).",
    "function": "functions can't be defined here. Write the formula where it is needed, or give its value a name.",
    "fit": "{name} isn't available. Write out the formula: a slope is cov(x, y)/var(x), and a t statistic is "
    "mean(x)/(sd(x)/sqrt(length(x))).",
    "table": "{name} can't be used, because there are only numbers and vectors here. A column goes by its own name, "
    "and sum(x == 1) counts a value.",
    "needless": "{name} isn't needed. The seed and the data are set outside the text, and the results are shown "
    "for you.",
    "spelling": "{name} is written {suggestion} here.",
    "bugs": "this looks like BUGS, JAGS or Stan. Leave out the braces, loops and [i], as in y ~ dnorm(a + b*x, sigma). "
    "Here dnorm takes a standard deviation, where BUGS takes a precision.",
    "precision": "{name} takes a standard deviation here, and {text} looks like a BUGS precision. Write "
    "1/sqrt({text}); or, if it is the standard deviation, name the argument: {parameter} = {text}.",
    "variance": "{name} takes a standard deviation here, and {text} looks like a variance. Write sqrt({text}); or, "
    "if it is the standard deviation, name the argument: {parameter} = {text}.",
    # Names and arguments
    "unknown_name": "“{name}” has no value. Define it, as in {name} = 1, or use the name of a column.",
    "unknown_in_model": "“{name}” has no value. Give it a prior, as in {name} ~ dnorm(0, 10), define it with =, "
    "or use the name of a column.",
    "unknown_variable": "“{name}” has no value. Write the statistic in terms of {variables}.",
    "misspelt": "“{name}” isn't known. Did you mean {suggestion}?",
    "unknown_function": "there is no function called {name}. For a product, write {name}*(…).",
    "needs_brackets": "{name} is a function. Put its arguments in brackets: {name}({usage}).",
    "arguments": "the arguments don't fit {name}. Write it as {name}({usage}).",
    "argument_name": "{name} has no argument called {text}, or it is given twice. Write it as {name}({usage}).",
    "parameter_positive": "in {name}, {parameter} must be positive and finite, not {value}.",
    "parameter_finite": "in {name}, {parameter} must be a finite number, not {value}.",
    "parameter_mean": "in {name}, {parameter} must lie between 0 and 1e15, not at {value}.",
    "parameter_probability": "in {name}, {parameter} must lie between 0 and 1, not at {value}.",
    "parameter_chance": "in {name}, {parameter} must be above 0 and at most 1, not {value}.",
    "parameter_count": "in {name}, {parameter} must be a whole number from 0 to 1e15, not {value}.",
    "parameter_whole": "in {name}, {parameter} must be a whole number, not {value}.",
    "bounds": "the lower end must be below the upper end, with some probability between them.",
    # Vectors
    "recycling": "vectors of lengths {one} and {other} can't be combined. Make them equally long, with rep(…) "
    "if need be.",
    "not_fixed": "in {name}, {parameter} can't be random, because lengths are settled before the run. Draw more than "
    "N can ever be, and keep the first N: for N up to 200, x = rexp(200); sum(x[1:200 <= N]).",
    "not_single": "in {name}, {parameter} must be a single number, but it has {count} values.",
    "not_count": "in {name}, {parameter} must be a whole number, at least {least}, not {value}.",
    "no_values": "this leaves no values at all. A vector needs at least one.",
    "ragged": "the length of a selection such as x[x > 0] varies, so {name} can't use it like this. Put it in a "
    "summary, as in mean(x[x > 0]), or keep every entry with ifelse(x > 0, x, 0).",
    "text": '{name} can\'t be used on text like this. Compare text with text, as in group == "a".',
    "index": "there is no entry {value}. The entries are numbered from 1 to {count}, and x[-1] leaves out the first.",
    "level": "there is no group called {value}. The groups are {levels}.",
    "short_test": "ifelse gives one value for each entry of its condition, which has only one. "
    "Write ifelse(rep(condition, {count}), a, b).",
    "sample_size": "{size} values can't be drawn from {count} without replacement. Add replace = TRUE.",
    "too_much": "this asks for about {count} values at once, and the limit is {limit}. Use shorter vectors.",
    "too_slow": "this takes too much computing. Use shorter vectors, or fewer quantile functions.",
    # Data
    "missing": "{name} has missing or infinite values ({count} in all), the first in row {row}. "
    "Remove those rows, or fill them in.",
    "column": "{name} must be a column of numbers or text, with 1 to {limit} rows.",
    # Experiments and statistics
    "no_quantity": "no name holds a single random number, so there is nothing to report. Add a line such as "
    "m = mean(rnorm(10)).",
    "given_vector": "given needs one condition, and this has {count}. Write given(all(…)) or given(any(…)).",
    "given_rare": "this condition almost never holds: it kept {kept} of {repeats} replicates. Widen it, as in "
    "abs(x - 1) < 0.1 for x == 1, or ask for more replicates.",
    "too_many_repeats": "{repeats} replicates of this experiment are too much work. Ask for {most} or fewer, "
    "or use shorter vectors.",
    "undefined": "{text} is undefined, as 0/0, log(-1) and the mean of no values are. Check the values that it "
    "is given.",
    "undefined_replicate": "{text} is undefined in replicate {replicate}, as 0/0, log(-1) and the mean of no values "
    "are. Avoid that case with ifelse(…), or leave it out with given(…).",
    "statistic_draws": "a statistic depends on the data alone, so it can't draw with {name}.",
    "statistic_vector": "a statistic is one number, and this has {count}. Summarise it, as in mean(x).",
    "statistic_constant": "this doesn't depend on the data. Write it in terms of {variables}.",
    # Models
    "not_a_law": "{name} isn't a law. After ~ comes one such as dnorm(0, 1), dgamma(2, 1) or dflat().",
    "group_order": "one vector here follows the sorted groups of {group}, and another follows the rows. "
    "Index the first by its column, as in theta[{group}].",
    "twice": "{name} is defined twice. In a model each name is defined once, so give this one another name.",
    "circular": "these names depend on each other in a circle: {names}. One of them must be defined without the "
    "others.",
    "no_unknown": "the model has no unknown. Give one a prior, as in mu ~ dnorm(0, 10).",
    "too_many_unknowns": "the model has {count} unknowns, and the limit is {limit}. Use fewer groups.",
    "left_of_tilde": "to the left of ~ goes data, a new name, or name[group]. If {name} is computed from unknowns, "
    "give the law to those unknowns.",
    "group": "the groups in {name}[…] must be data, such as a column or 1:8.",
    "drawn": "a value that is drawn at random is a prediction, so no law or target can depend on it. "
    "Make it an unknown, with ~.",
    "flat_data": "dflat() says nothing about data. Give {name} a law such as dnorm(mu, sigma).",
    "no_slope": "{text} can't be differentiated, so no law or target can depend on it. Write it another way.",
    "outside_support": "row {row} of {name} is {value}, which {law} can't give. Correct that value, or choose "
    "another law.",
    "no_start": "no values of the unknowns were found that make row {row} of {name} possible. Check that row, "
    "and that the priors keep this law's parameters in range.",
}


class Place(NamedTuple):
    """A stretch of the text. `start` and `end` count characters from 0; `line` and `column` count from 1."""

    start: int = 0
    end: int = 0
    line: int = 1
    column: int = 1


class Refusal(Exception):
    """A fault found by code that doesn't know its place in the text. Whoever does know it calls `at`."""

    def __init__(self, code: str, /, **details: Any) -> None:
        super().__init__(code)
        self.code = code
        self.details = details

    def at(self, place: Place, **details: Any) -> FormulaError:
        return fault(self.code, place, **(details | self.details))


def fault(code: str, place: Place, /, **details: Any) -> FormulaError:
    where = {"position": place.start, "end": place.end, "line": place.line, "column": place.column}
    return FormulaError(f"language_{code}", "Line {line}: " + MESSAGES[code], **where, **details)
