"""No part of a --set value is dropped silently."""

import json
import random

import pytest

from harness import direct, document, refusal, with_topology

TOPOLOGY = direct(code={"family": "uncoded", "k": 8}, sweep={"ebn0_db": 1})


@pytest.mark.parametrize("setting, named", [
    ("name=copy #2.bin", "comment"), ("name=#2", "comment"), ('name="a#1" #2', "comment"),
    ("sweep.ebn0_db=[1, 2] #, 3]", "comment"), ("stop={frames: 5, # seconds: 1\n}", "comment"),
    ("name=!new copy", "tag"), ("name=! copy", "tag"), ("sweep.ebn0_db=[!1 2]", "tag"),
    ("name=&new copy", "anchor"), ("name=&copy", "anchor"), ("stop={frames: &1 2}", "anchor"),
    ("name=--- copy", "document"), ("name=---", "document"), ("name=copy\n...", "document"),
    ("name=copy ", "spaces"), ("name= copy", "spaces"), ("name= ", "spaces"),
    ("name=a\nb", "line breaks"), ("name=|", "block"), ("name=>-", "block"),
])
def test_a_value_that_would_lose_a_part_is_refused(setting, named):
    assert named in refusal(TOPOLOGY, "--set", setting).split("would drop")[1]


@pytest.mark.parametrize("value, name", [
    ('"copy #2.bin"', "copy #2.bin"), ("' a '", " a "), ("copy#2", "copy#2"), ("a&b !c", "a&b !c"),
    ("a --- b", "a --- b"), ("a=b", "a=b"), ("é  è", "é  è"),
])
def test_other_text_is_kept_whole(value, name):
    assert document("check", TOPOLOGY, "--set", f"name={value}")["name"] == name


@pytest.mark.parametrize("value", ["{frames: &n 5, frame_errors: *n}", " {frames: 5} ",
                                   "frames: 5\nframe_errors: 5\n"])
def test_yaml_that_loses_nothing_is_taken(value):
    checked = document("check", TOPOLOGY, "--set", f"stop={value}", "--set", "seed= 7 ")
    assert (checked["topology"]["stop"]["frames"], checked["seed"]) == (5, 7)


def test_any_unquoted_text_is_kept_whole_or_refused():
    draws = random.Random(1)
    pieces = ["a", "b", "c", " ", " ", "\t", "\n", "---", "...", *"#!&*%?:,-"]
    kept = 0
    for _ in range(150):
        text = "".join(draws.choices(pieces, k=draws.randint(1, 4))) + draws.choice(["", "z"])
        done = with_topology("check", TOPOLOGY, "--json", "--set", f"name={text}", status=None)
        assert done.returncode == 2 or json.loads(done.stdout)["name"] == text
        kept += done.returncode == 0
    assert kept > 10
