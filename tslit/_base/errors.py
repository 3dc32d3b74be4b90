"""The package's error and warning."""


class InputError(ValueError):
    """The input cannot be used. The message names the cause and the remedy."""

    __module__ = "tslit"


class FitWarning(UserWarning):
    """A fit was returned, but is doubtful. Its summary repeats the reason."""

    __module__ = "tslit"
