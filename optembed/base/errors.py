"""The one exception that users are meant to see."""


class InputError(ValueError):
    """The input or an option is unusable. The message names the place and the remedy."""
