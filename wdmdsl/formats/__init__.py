"""Other tools' files, in and out."""

from wdmdsl.formats.first import Options, locate, read_network, read_text, read_traffic
from wdmdsl.formats.network import Arc, Network, Site

__all__ = [
    "Arc",
    "Network",
    "Options",
    "Site",
    "locate",
    "read_network",
    "read_text",
    "read_traffic",
]
