"""Whatever happens to a file, reading it gives a result or a located message."""

import gzip

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.formats.mutations import mutations
from tests.formats.samples import NETWORKS, TRAFFIC, npy
from tests.formats.workbooks import xls, xlsx
from wdmdsl.ir import InputError

CASES = {f"topology {name}": text.encode() for name, text in NETWORKS.items()}
CASES |= {f"traffic {name}": text.encode() for name, text in TRAFFIC.items()}
CASES |= {
    "traffic old.n2p": NETWORKS["old.n2p"].encode(),
    "services circuits.csv": b"Name,From,To,Rate,Qty,Delay (ms),Diverse from,Duplex\n"
    b"x,A,B,2 x 10G,1,2.5,,yes\ny,B,C,10GE,2,,x,no\n",
    "services requests.json": b'{"path-request": [{"request-id": "1", "source": "trx A", '
    b'"destination": "B", "path-constraints": {"te-bandwidth": {"path_bandwidth": 1e9}}}], '
    b'"synchronization": [{"svec": {"request-id-number": ["1"]}}]}',
    "traffic n.trf": b"3\n0 1\n1 2\n0 1\n",
    "traffic m.traff": b"0 1 2.5\n3 0 4\n5 6 0\n",
    "traffic m.npy": npy(np.ones((2, 2, 2))),
    "traffic long.gz": gzip.compress(TRAFFIC["long.csv"].encode(), mtime=0),
}


def findings(read, part, data):
    try:
        getattr(read, part)(data, "unit = Mbps")
    except InputError as error:
        return error.diagnostics or [None]
    return read.remarks.values()


@pytest.mark.parametrize("case", CASES)
@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(draws=st.data())
def test_damaged_files(read, case, draws):
    data = draws.draw(mutations(CASES[case]))
    assert all(finding.span.line >= 1 for finding in findings(read, case.split()[0], data))


@settings(max_examples=15, derandomize=True, deadline=None, database=None)
@given(draws=st.data())
@pytest.mark.parametrize("book", [xlsx, xls])
def test_damaged_workbooks(read, book, draws):
    data = draws.draw(mutations(book(S=[["from", "to", "gbps"], ["A", "B", 1]])))
    assert all(finding.span.line >= 1 for finding in findings(read, "traffic", data))
