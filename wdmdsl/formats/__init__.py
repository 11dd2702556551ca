"""Other tools' files, in and out.

`recognition` is the way in, and `exports` the way out. `own_json` reads the project's own JSON.

- `files` makes a `Document` of a file: its bytes, its text, and a place for messages.
- `networks` has a reader for each format of another tool, and `tables` reads a planner's own.
  Both take the meaning of headings, units and dates from `vocabulary`.
- Every reader fills a `NetworkBuilder` or `Demands`, which check what all formats have in common.
- `running` reads today's lightpaths, from a plan or a table, into a `survey`.

Only what every scenario needs is imported here.
"""

from wdmdsl.formats.files.document import Document
from wdmdsl.formats.files.options import Options
from wdmdsl.formats.files.storage import locate
from wdmdsl.formats.network import Arc, Network, Site

__all__ = ["Arc", "Document", "Network", "Options", "Site", "locate"]
