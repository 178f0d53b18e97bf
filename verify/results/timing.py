"""What `bench` returns."""

from dataclasses import dataclass

from cwverify.results.metrics import error
from cwverify.results.result import Result
from cwverify.results.verdict import Verdict

# Seconds, and their ratios to a yardstick and to another version of the same code.
TIME, RELATIVE_TIME, SLOWDOWN = (
    error("time", "s"),
    error("relative_time", ""),
    error("slowdown", ""),
)


@dataclass(frozen=True, repr=False)
class TimingResult(Result):
    """Times, which are judged only against a commit or a baseline."""

    command = "bench"

    @property
    def own_verdict(self) -> Verdict:
        """To measure without judging is no failure."""
        return super().own_verdict if self.checks else Verdict.MEASURED
