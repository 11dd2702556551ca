"""What aliases, outages and whole units make of the traffic as it was written."""

import numpy as np

from wdmdsl.formats import Network
from wdmdsl.ir import Diagnostic, Floats, Node
from wdmdsl.ir.rules.consistency import WHOLE_TOLERANCE
from wdmdsl.language.source import At
from wdmdsl.traffic.nodes import rename
from wdmdsl.traffic.series import Series


def on_network(series: Series, network: Network, remarks: list[Diagnostic]) -> Series:
    """The traffic with the names of the nodes, where it has their codes."""
    names = network.by_alias(series.nodes)
    for code, name in list(names.items())[:1]:
        message = f"the traffic names nodes by their codes in the topology: `{code}` is `{name}`"
        span = series.mentions.get(code)
        remarks.append(Diagnostic(code="aliases", message=message, span=span, severity="note"))
    return rename(series, names)


def in_service(gbps: Floats, nodes: list[Node], at: At, remarks: list[Diagnostic]) -> Floats:
    """The traffic without that of the nodes that are down."""
    for index, node in enumerate(nodes):
        if node.in_service:
            continue
        if lost := (gbps[:, index] + gbps[:, :, index]).sum(axis=1).max():
            message = f"`{node.name}` is out of service: its {lost:.6g} Gbps are not carried"
            mend = "`merge` moves a node's traffic to another"
            remarks.append(at.warning("outage", message, mend))
            gbps = gbps.copy()
            gbps[:, index] = gbps[:, :, index] = 0
    return gbps


def in_whole_units(gbps: Floats, unit: float, at: At, remarks: list[Diagnostic]) -> Floats:
    units = gbps / unit
    whole = np.maximum(np.ceil(units - WHOLE_TOLERANCE), units > 0)
    if raised := np.count_nonzero((whole - units > WHOLE_TOLERANCE).any(axis=0)):
        message = f"{raised} demand{'s are' if raised > 1 else ' is'} rounded up to whole units"
        remarks.append(at.remark("units", message))
    return np.asarray(whole * unit)
