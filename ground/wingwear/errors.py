class InputError(ValueError):
    """Bad input. The message names the input, the cause and the remedy."""


def missing_extra(job: str, extra: str) -> InputError:
    return InputError(f"{job} needs an extra. In wingwear's folder, run: pip install '.[{extra}]'")
