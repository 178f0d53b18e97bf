"""One function: how it is called, and what else a call does beside giving its answer."""

from __future__ import annotations

import contextlib
import inspect
import io
import os
from collections.abc import Callable, Iterator
from typing import Any

from . import arguments, errors, introspection, settings, states
from .results import Reader, flat

_STARTS = ("x", "r", "v", "x1", "roe")
_WHOLE = ("x", "r", "v", "roe")
_PHASES = ("nu0", "mean0", "chief", "rc")  # which move on with the state
# A method's name may say that it moves on from where it is, or that it goes to a time on the clock.
_ONWARD, _TO_A_TIME = {"step", "advance", "tick"}, {"to", "until", "at"}


class _Printout(io.TextIOWrapper):
    """Takes the place of standard output, and keeps only the last thing printed."""

    def __init__(self) -> None:
        super().__init__(open(os.devnull, "wb"), encoding="utf-8", errors="replace")  # noqa: PTH123, SIM115
        self.last = ""

    def write(self, text: str) -> int:
        self.last = text[:200] if text.strip() else self.last
        return len(text)


class Subject:
    """A function, a constant, or a class's member. A constructor takes the first arguments.

    A request has the `specs` of the arguments, the `style` to pass them in, and the `calls`.
    """

    def __init__(self, thing: Any, owner: type | None = None, member: str = "") -> None:
        self.thing, self.owner = thing, owner
        self.name = member or getattr(thing, "__name__", "candidate")
        self.printout, self.loading = _Printout(), ""
        self._file, self._line = introspection.place_of(thing)
        own = introspection.parameters_of(thing) if callable(thing) else []
        self._first = (introspection.parameters_of(owner) or []) if owner else []
        self._later = own[1:] if own and owner else own
        taken = {one.name for one in (*self._first, *(self._later or []))}
        self._settings = (
            settings.settings_among(self._first, owner, taken),
            settings.settings_among(self._later or [], thing, taken),
        )
        self._previous: tuple[Any, Any] | None = None
        self._instances: dict[str, Any] = {}
        self._written: set[str] = set()

    def describe(self) -> dict[str, Any]:
        """All that it says about itself."""
        known = self._later is not None
        parameters = [*self._first, *(self._later or [])]
        texts = [inspect.getdoc(one) or "" for one in (self.thing, self.owner) if callable(one)]
        return {
            "name": self.name,
            "parameters": [*map(introspection.about_parameter, parameters)] if known else None,
            "settings": {
                one.parameter.name: [*map(introspection.about_parameter, one.fields)]
                for one in (*self._settings[0], *self._settings[1])
            },
            "doc": "\n".join(texts)[:4000],
            "returned": introspection.returned_names(self.thing),
            "source": introspection.source_of(self.thing)[:20000],
            "file": self._file,
            "line": self._line,
            "loading": self.loading,
            "more": introspection.more_keywords(self.thing),
        }

    def serve(self, request: dict[str, Any]) -> Iterator[dict[str, Any]]:
        """A reply for each call. With a `path`, it is how to repeat the call and pick a number."""
        for values in request["calls"]:
            self.printout.last = ""
            with contextlib.redirect_stdout(self.printout):
                reply = (
                    self._quote(values, request)
                    if "path" in request
                    else self._call(values, request)
                )
            yield reply

    def prepare(self, values: list[Any], request: dict[str, Any]) -> list[Any]:
        """Fresh arguments, in the request's style."""
        specs, style = request["specs"], request["style"]
        named = {spec["name"]: value for spec, value in zip(specs, values)}  # noqa: B905
        kinds = self._classes(specs) if style == "objects" else [None] * len(specs)
        return [
            arguments.prepare(value, spec, style, kind, named.get("t0", 0))
            for value, spec, kind in zip(values, specs, kinds)  # noqa: B905
        ]

    def bind(self, given: list[Any], specs: list[dict[str, Any]]) -> Callable[[], Any]:
        """The call, ready to be made."""
        first, later = self._shares(given, specs)
        if self.owner is None:
            return _bound(self.thing, later)
        make = _bound(self.owner, first)
        return lambda: self._use(make(), later)

    def _call(self, values: list[Any], request: dict[str, Any]) -> dict[str, Any]:
        if not arguments.is_possible(request["style"], request["specs"]):
            return {"error": "TypeError: it cannot be called in that way", "crashed": True}
        try:
            used = self._as_used_object(values, request)  # first: a new one may reset the class
            given = self.prepare(values, request)
            before = Reader().plain(given)
            result = self.bind(given, request["specs"])()
            reply = self._reply(result, request, before, Reader().plain(given))
        except SystemExit as error:
            return {"exit": repr(error.code)}
        except Exception as error:
            crashed = errors.is_crash(error, self._file)
            return {"error": errors.describe(error, self._file), "crashed": crashed}
        effects = [
            reply["effect"],
            self._reuse(result),
            self._staleness(values, request, used, reply["value"]),
        ]
        return {**reply, "effect": next(filter(None, effects), "")}

    def _reply(self, result: Any, request: Any, before: Any, after: Any) -> dict[str, Any]:
        reader = _reader(request)
        value, effect = reader.plain(result), ""
        pairs = zip(request["specs"], before, after)  # noqa: B905
        changed = {spec["name"]: new for spec, old, new in pairs if _changed(old, new)}
        if value is None:  # the answer may be written in place, even if this one changes nothing
            self._written.update(changed)
            if {"r", "v"} & {*changed}:
                self._written.update(("r", "v"))
            names = [spec["name"] for spec in request["specs"]]
            chosen = {"out"} if "out" in self._written else self._written
            written = [new for name, new in zip(names, after) if name in chosen]  # noqa: B905
            value = written[0] if len(written) == 1 else written or None
        for name, new in changed.items():
            is_answer = {*map(repr, flat(new))} <= {*map(repr, flat(value))}
            if name not in ("", "out"):
                effect = max(effect, "in-place" if is_answer else f"overwrites {name}")
        extras = isinstance(result, tuple) and isinstance(value, list)
        printed = self.printout.last
        return {
            "value": value,
            "printed": printed,
            "extras": extras,
            "effect": effect,
            "rows": reader.rows,
        }

    def _reuse(self, result: Any) -> str:
        """Whether this call changed what the one before it returned."""
        previous, self._previous = self._previous, (result, Reader().plain(result))
        return "reuses" if previous and _changed(previous[1], Reader().plain(previous[0])) else ""

    def _as_used_object(self, values: list[Any], request: Any) -> list[Any]:
        """The answer of an object that has answered before, if there can be one."""
        specs = request["specs"]
        share = self._share(specs)
        if self.owner is None or self._holds(_STARTS, specs):
            return []
        key = repr([values[:share], specs[:share], request["style"]])
        try:
            first, later = self._shares(self.prepare(values, request), specs)
            if key not in self._instances:
                self._instances[key] = _bound(self.owner, first)()
            result = self._use(self._instances[key], later)
        except Exception:
            return [None, "stale"]  # which counts only if a new one answers
        return [] if result is None else [_reader(request).plain(result), self._reuse(result)]

    def _staleness(self, values: list[Any], request: Any, used: list[Any], fresh: Any) -> str:
        """Whether an object that has answered before answers as a new one does."""
        if self._holds(_STARTS, request["specs"]):
            effect = self._second_step(values, request, fresh)
        else:
            effect = (used[1] or ("stale" if _differ(used[0], fresh) else "")) if used else ""
        if effect == "stale" and self._holds(_PHASES, request["specs"]):
            return "" if self._arrives_in_two_steps(values, request, fresh) else effect
        return effect

    def _holds(self, names: tuple[str, ...], specs: list[dict[str, Any]]) -> bool:
        return any(spec["name"] in names for spec in specs[: self._share(specs)])

    def _arrives_in_two_steps(self, values: list[Any], request: Any, answer: Any) -> bool:
        """Whether one object, moving its target on as it goes, ends where a single step does."""
        specs, plain = request["specs"], _reader(request).plain

        def shares(given: list[Any], part: float) -> tuple[list[Any], list[Any]]:
            timed = [part * v if s["name"] == "t" else v for v, s in zip(given, specs)]  # noqa: B905
            return self._shares(self.prepare(timed, request), specs)

        try:
            first, later = shares(values, 0.6)
            instance = _bound(self.owner, first)()
            moved = _with_state(values, specs, plain(self._use(instance, later)))
            return not _differ(plain(self._use(instance, shares(moved, 0.4)[1])), answer, 1e-5)
        except Exception:
            return False

    def _second_step(self, values: list[Any], request: Any, answer: Any) -> str:
        """After another step, it answers from its start, or as a new one from there would."""
        specs = request["specs"]
        other = [_another(value, spec) for value, spec in zip(values, specs)]  # noqa: B905
        first, later = self._shares(self.prepare(values, request), specs)
        try:
            instance = _bound(self.owner, first)()
            between = self._use(instance, self._shares(self.prepare(other, request), specs)[1])
            moved = _with_state(values, specs, _reader(request).plain(between))
            again = _reader(request).plain(self._use(instance, later))
            onward = _reader(request).plain(self.bind(self.prepare(moved, request), specs)())
        except Exception:
            return ""
        words = {*self.name.lower().split("_")}
        size = sum(len(value) for k, value in enumerate(values) if value is not moved[k])
        allowed = [] if words & _ONWARD else [answer]
        if not (words & _TO_A_TIME or self._holds(_PHASES, specs)):
            allowed.append(onward)
        differs = (
            _differ(flat(again)[:size], flat(one)[:size], 1e-5) for one in allowed or [answer]
        )
        return "stale" if all(differs) else ""

    def _use(self, instance: Any, pairs: list[tuple[str, Any]]) -> Any:
        """A method that returns nothing may leave its answer in the object's state."""
        results = [_bound(getattr(instance, name), pairs)() for name in self.name.split(",")]
        result = results[0] if len(results) == 1 else tuple(results)
        kept = (getattr(instance, name, None) for name in ("state", "x") if result is None)
        return next((state for state in kept if hasattr(state, "__len__")), result)

    def _quote(self, values: list[Any], request: dict[str, Any]) -> dict[str, Any]:
        specs = request["specs"]
        try:
            first, later = map(_spelled, self._shares(self.prepare(values, request), specs))
            result = self.bind(self.prepare(values, request), specs)() if request["path"] else None
            pick = "" if result is None else Reader().accessor(result, request["path"])
        except (Exception, SystemExit):
            return {"value": ""}
        made = f"{self.owner.__name__}({first})." if self.owner else ""
        called = f"({later})" if callable(self.thing) else ""
        whole = ", ".join(f"{made}{name}{called}" for name in self.name.split(",")) if made else ""
        whole = f"({whole})" if "," in self.name and made else f"{made}{self.name}{called}"
        return {"value": f"{whole}{pick}"}

    def _share(self, specs: list[dict[str, Any]]) -> int:
        """How many of the arguments go to the constructor."""
        later = {parameter.name for parameter in self._later or []}
        later |= {field.name for one in self._settings[1] for field in one.fields}
        named = [k + 1 for k, spec in enumerate(specs) if spec["keyword"] not in ("", *later)]
        placed = sum(not spec["keyword"] for spec in specs)
        required = min(sum(p.default is p.empty for p in self._first), placed)
        return max(required, len(specs) - len(later), *named) if self.owner else 0

    def _shares(self, given: list[Any], specs: Any) -> tuple[list[Any], list[Any]]:
        pairs = [(spec["keyword"], value) for spec, value in zip(specs, given)]  # noqa: B905
        first, later = pairs[: self._share(specs)], pairs[self._share(specs) :]
        of_owner, of_thing = self._settings
        return settings.with_settings(first, of_owner), settings.with_settings(later, of_thing)

    def _classes(self, specs: list[dict[str, Any]]) -> list[type | None]:
        """For each argument, the class that its parameter asks for."""
        ordered = [*self._first[: self._share(specs)], *(self._later or [])]
        annotations = {p.name: p.annotation for p in [*self._first, *ordered]}
        names = [
            s["keyword"] or (ordered[k].name if k < len(ordered) else "")
            for k, s in enumerate(specs)
        ]
        home = self.thing if callable(self.thing) else self.owner
        return [
            states.class_of(annotations.get(name), home)
            or (states.state_class_near(home) if spec["size"] > 3 else None)
            for name, spec in zip(names, specs)  # noqa: B905
        ]


def _changed(old: Any, new: Any) -> bool:
    """NaN is unequal to itself, but is spelled the same."""
    return bool(old != new) and repr(old) != repr(new)


def _another(value: Any, spec: dict[str, Any]) -> Any:
    if spec["name"] == "u":
        return [0.6 * one for one in value]
    return 0.6 * value if spec["name"] == "t" else value


def _with_state(values: list[Any], specs: list[dict[str, Any]], answer: Any) -> list[Any]:
    """ValueError is raised unless the answer is one whole state, or begins with one."""
    held = sorted((s["name"], k) for k, s in enumerate(specs) if s["name"] in _WHOLE)
    size, moved, state = sum(len(values[k]) for _, k in held), list(values), flat(answer)
    if len(state) != size and (len(flat(answer[0])) != size or len(state) >= 2 * size):
        raise ValueError(answer)
    for _, k in held:
        moved[k], state = state[: len(values[k])], state[len(values[k]) :]
    return moved


def _differ(first: Any, second: Any, share: float = 1e-12) -> bool:
    """By more than a solver that starts from its last answer would."""
    old, new = ([x for x in flat(one) if type(x) is float] for one in (first, second))
    size = max([abs(x) for x in old if x == x], default=0.0)
    return len(old) != len(new) or any(abs(a - b) > share * size for a, b in zip(old, new))  # noqa: B905


def _reader(request: dict[str, Any]) -> Reader:
    return Reader(request["length"] if request["style"] == "quantities" else "")


def _bound(thing: Any, pairs: list[tuple[str, Any]]) -> Callable[[], Any]:
    placed, named = [v for k, v in pairs if not k], {k: v for k, v in pairs if k}
    return (lambda: thing(*placed, **named)) if callable(thing) or pairs else lambda: thing


def _spelled(pairs: list[tuple[str, Any]]) -> str:
    texts = ((key, arguments.spell(value)) for key, value in pairs)
    return ", ".join(f"{key}={text}" if key else text for key, text in texts)
