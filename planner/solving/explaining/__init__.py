"""Says why a yard has no plan, and what would give it one."""
