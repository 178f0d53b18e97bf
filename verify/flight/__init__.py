"""Flying cases: plan with a model, fly under truth, and judge what is measured."""

from cwverify.flight.runner import run

__all__ = ["run"]
