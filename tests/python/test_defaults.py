"""Python states its defaults in its signatures. These hold them equal to those of C++."""

import dataclasses
import inspect

import pytest

import fsmi

CPP = fsmi._core.defaults()


@pytest.mark.parametrize("kind", [kind for kind in vars(fsmi._settings).values() if dataclasses.is_dataclass(kind)])
def test_settings(kind):
    fields = dataclasses.asdict(kind())
    assert {name: value for name, value in fields.items() if name not in ("model", "progress")} == CPP[kind.__name__]


@pytest.mark.parametrize(
    ("function", "kind", "names"),
    [
        (fsmi.Engine.score_paths, "PathOptions", ["step", "overlap"]),
        (fsmi.sample_path, "PathOptions", ["step"]),
        (fsmi.baseline_information, "BaselineOptions", ["step"]),
        (fsmi.baseline_score, "BaselineOptions", ["step"]),
        (fsmi.cast_beams, "CastOptions", ["stop_early"]),
        (fsmi.Map.viewpoint_candidates, "candidates", ["spacing"]),
        (fsmi.Reachable, "GoalOptions", ["radius"]),
        (fsmi.blocked_at, "GoalOptions", ["radius"]),
        (fsmi.Explorer, "Explorer", ["patience", "min_goal_distance", "turn_cost", "return_to_start"]),
    ],
)
def test_arguments(function, kind, names):
    for name in names:
        assert inspect.signature(function).parameters[name].default == CPP[kind][name]
