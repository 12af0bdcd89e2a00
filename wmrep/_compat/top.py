"""Released names of the package's top that nothing here uses."""

import wmrep

PUBLIC_NAMES = {name: getattr(wmrep, name).__module__ for name in wmrep.__all__}
