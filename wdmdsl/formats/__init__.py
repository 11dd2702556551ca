"""Other tools' files, in and out.

`recognition` is the way in, and `export` the way out. `own_json` reads the project's own JSON.

- A file becomes a `Document` through `storage` and `decoding`. Messages point into it by `place`.
- XML, GML and JSON become trees (`tree`, `json_tree`) for the module named after each format.
- Text and workbooks become a `grid`, whose layout `tables` finds: `long_table`, `wide_table`,
  `matrix` or `link_table`. `headings`, `numerals` and `dates` read single cells, and
  `network_columns` the fields of links and nodes.
- Every reader fills a `NetworkBuilder` or `Demands`, which check what all formats have in common.
- `running` reads today's lightpaths, from a plan or a `lightpath_table`, into a `survey`.

Only what every scenario needs is imported here.
"""

from wdmdsl.formats.document import Document
from wdmdsl.formats.network import Arc, Network, Site
from wdmdsl.formats.options import Options
from wdmdsl.formats.storage import locate

__all__ = ["Arc", "Document", "Network", "Options", "Site", "locate"]
