"""Shorthands for the tests of the beam-end and box-pier checks."""

import pytest

import steelclause


def series(values, unit=""):
    return {"values": values, "unit": unit}


def exactly(expected):
    return pytest.approx(expected, rel=1e-9, abs=1e-14)


def breaches(result):
    return {breach.quantity for breach in result.out_of_range}


def remarks(result):
    return {remark.name for remark in result.remarks}


def without(inputs, *names):
    return {name: value for name, value in inputs.items() if name not in names}


def refusal(check, inputs, want=None):
    with pytest.raises(steelclause.InputError) as refused:
        check.run(inputs, want=want)
    return str(refused.value)
