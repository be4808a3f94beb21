import pytest

from steelclause.evaluation.catalogue import catalogue
from steelclause.evidence.report import build_report


@pytest.fixture(scope="session")
def evidence_report():
    return build_report(catalogue())
