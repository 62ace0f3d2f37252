"""What Init.py is to a Mod folder."""

import envelope_wb.features.catalogue  # noqa: F401
