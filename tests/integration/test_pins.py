"""A topology keeps its counts, its LLRs and its JSON fields from one release to the next."""

import pytest

import pins
from harness import TOPOLOGIES
from specimens import SPECIMENS

STORED = pins.stored()


def pins_with(*commands):
    return [pytest.param(pin, commands, id=name, marks=[pytest.mark.slow] * pin["slow"])
            for name, pin in STORED.items()
            if any(call["command"][0] in commands for call in pin["calls"])]


def assert_holds(pin, commands, tolerance):
    for call in pin["calls"]:
        if call["command"][0] in commands:
            found = pins.output(pin, call["command"])
            changes = list(pins.differences(call["output"], found, tolerance))
            assert not changes, "\n".join([" ".join(call["command"]), *changes[:20]])


@pytest.mark.parametrize("pin, commands", pins_with("run", "replay"))
def test_counts_and_llrs_are_those_of_the_release(pin, commands):
    assert_holds(pin, commands, 1e-12)


@pytest.mark.parametrize("pin, commands", pins_with("check"))
def test_check_keeps_its_fields(pin, commands):
    assert_holds(pin, commands, 1e-12)


@pytest.mark.parametrize("pin, commands", pins_with("theory"))
def test_theory_keeps_its_fields_and_numbers(pin, commands):
    assert_holds(pin, commands, 1e-6)


def test_every_pinned_run_has_frame_errors():
    for name, pin in STORED.items():
        for call in pin["calls"]:
            if call["command"][0] == "run":
                assert any(point["frame_errors"] for point in call["output"]["points"]), name


@pytest.mark.slow
def test_every_specimen_and_example_is_pinned():
    examples = [path.relative_to(TOPOLOGIES).with_suffix("") for path in pins.examples()]
    wanted = {f"specimens/{name}" for name in SPECIMENS} | {f"examples/{name}" for name in examples}
    assert wanted <= {name.split("@")[0] for name in STORED}, "run tests/pins/record.py"
