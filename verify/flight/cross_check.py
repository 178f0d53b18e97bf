"""The check that an independent propagator flies a plan as a truth does."""

from cwverify import truth as truths
from cwverify.common.arrays import norm
from cwverify.flight.measurement import POSITION, Measurement
from cwverify.flight.true_flight import TrueFlight
from cwverify.results.metrics import CROSS_CHECK
from cwverify.results.rows import is_noise_limited


def cross_check(flown: TrueFlight, model_error: float | None = None) -> Measurement:
    """The largest gap to the truth's witness. It may be as large as the noise of both together.

    A note says if the witness is too noisy to confirm a `model_error`, in m.
    """
    second = TrueFlight(flown.plan, truths.get(flown.truth.witness), flown.times)
    gap, note = float(norm((flown.states - second.states)[:, POSITION]).max()), ""
    if is_noise_limited(model_error, second.length_noise):
        note = (
            f"The cross-check by {second.truth.name} is good only to {second.length_noise:.2g} m, "
            f"so it cannot confirm the model's error of {model_error:.2g} m to 1%."
        )
    return Measurement(CROSS_CHECK, gap, note=note, limit=flown.length_noise + second.length_noise)
