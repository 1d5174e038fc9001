"""Options of the form NAME=VALUE."""

import pytest

from spatial_redfish import InputError
from spatial_redfish.cli.assignments import read, two_numbers


def test_the_sign_may_recur_in_text_or_in_the_name_of_a_number():
    assert read(["a = { b = 1 }"], "--set", "") == {"a": "{ b = 1 }"}
    assert read(["depth>=200=0.5,2"], "--prior", "", two_numbers(",")) == {"depth>=200": (0.5, 2)}


@pytest.mark.parametrize("text", ["r", "=1,2", "r=", "r=1", "r=1,2,3", "r=a,b"])
def test_a_malformed_one_is_shown_with_its_form(text):
    with pytest.raises(InputError, match=f"^--prior {text}: write NAME=MEDIAN,SD"):
        read([text], "--prior", "NAME=MEDIAN,SD", two_numbers(","))


def test_a_repeated_name_is_refused_or_the_last_stands():
    assert read(["a=1", "a=2"], "--fix", "", float) == {"a": 2}
    with pytest.raises(InputError, match="'a' is there twice"):
        read(["a=1", "a=2"], "--bands", "", once=True)
