import pytest

from tests.builders import condition
from tests.optical_cases import SLOW, demands, line, own_lightpaths, solved
from wdmdsl.ir import Quality
from wdmdsl.optical.blocking import blocked_demands


@pytest.mark.parametrize(
    ("gbps", "km", "fields", "lost", "reason"),
    [
        ({"BA": 4}, 100, {}, 4, "no route"),
        ({"AB": 4}, 2500, {"transceivers": [SLOW]}, 4, "out of reach"),
        ({"AB": 25}, 100, {}, 5, "no wavelength"),
        ({"AB": 20}, 100, {"ports": 1}, 10, "no ports"),
        ({"AB": 10}, 7000, {"quality": Quality()}, 10, "signal too poor"),
        ({"AB": 20}, 4000, {"quality": Quality()}, 10, "signal too poor"),
        ({"AB": 20}, 100, {"requires": [condition("cost", "<=", 1)]}, 10, "not chosen"),
    ],
)
def test_each_blocked_demand_has_its_reason(gbps, km, fields, lost, reason):
    question = own_lightpaths(demands(2, **gbps), line(km, wavelengths=2), "carried", **fields)
    (blocked,) = blocked_demands(question, solved(question, work_limit=0.1))
    assert (blocked.gbps, blocked.reason) == (pytest.approx(lost), reason)
