"""The gate's verdict as a user meets it, and what comes of following its advice."""

import shlex

import cwverify


def exit_code(code, signature=None, **options):
    try:
        return 0 if cwverify.check(code, signature, **options).passed else 1
    except cwverify.InputError:
        return 2


def report(code, signature=None, **options):
    """All that is said, on one line."""
    try:
        return " ".join(str(cwverify.check(code, signature, **options)).split())
    except cwverify.InputError as error:
        return str(error)


def as_options(flags):
    words = shlex.split(flags)
    return {k[2:].replace("-", "_"): v for k, v in zip(words[::2], words[1::2], strict=True)}


def after_all_advice(code, signature=None, **options):
    """The last report, once every flag that was offered is given, and those flags."""
    taken = {}
    while True:
        try:
            (target,) = cwverify.check(code, **{"signature": signature} | options | taken).targets
        except cwverify.InputError:
            return None, taken
        offered = as_options(" ".join(cause.option for cause in target.causes))
        if target.passed or offered.items() <= taken.items():
            return target, taken
        taken |= offered
