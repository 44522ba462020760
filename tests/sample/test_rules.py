"""Each rule that prepares a sample has an example, which fails once the rule is switched off."""

from unittest.mock import patch

import numpy as np
import pytest

from datakde._experiments import sample_rules
from datakde._sample import scan
from datakde._sample.checks import Sample

pytestmark = pytest.mark.filterwarnings("ignore:the data have a point mass")
RULES = sample_rules.TIE_RULES + sample_rules.OTHER_RULES
every_rule = pytest.mark.parametrize("rule", RULES, ids=lambda rule: rule.name)


@every_rule
def test_the_example_comes_out_right(rule):
    assert rule.error() <= rule.limit


@every_rule
def test_the_example_goes_wrong_without_its_rule(rule):
    with rule.switched_off():
        assert rule.error() > rule.limit


@pytest.mark.parametrize(("tally", "decimals"), [("count_by_bins", 15), ("count_by_hash", 1)])
def test_a_large_sample_is_not_sorted(tally, decimals):
    x = np.random.default_rng(0).lognormal(size=50_000).round(decimals)
    with patch.object(scan, tally, wraps=getattr(scan, tally)) as spy:
        assert scan.scan(Sample.from_columns(x)).arrived.rows.sum() == pytest.approx(len(x))
    spy.assert_called_once()
