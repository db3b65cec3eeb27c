"""What the page shows, as JSON in the user's language."""

from typing import Any

Json = dict[str, Any]
