"""Released constants that nothing here uses."""

import wmrep

PUBLIC_NAMES = {name: getattr(wmrep, name).__module__ for name in wmrep.__all__}
EXTENSIONS = ("wmrep.publish.alt_text", "wmrep.publish.scripts")
