"""Other tools' files, in and out.

Only what every scenario needs is imported here. The readers are in `recognition` and the writers
in `export`.
"""

from wdmdsl.formats.document import read_text
from wdmdsl.formats.network import Arc, Network, Site
from wdmdsl.formats.options import Options
from wdmdsl.formats.storage import locate

__all__ = ["Arc", "Network", "Options", "Site", "locate", "read_text"]
