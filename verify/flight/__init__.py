"""Flying cases: plan with a model, fly under truth, and judge what is measured."""
