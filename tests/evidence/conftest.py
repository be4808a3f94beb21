import pytest

from steelclause.evaluation.runner import catalogue
from steelclause.evidence.sources import gather_evidence


@pytest.fixture(scope="session")
def evidence_report():
    return gather_evidence(catalogue())
