"""Plans as people read them: the switch list, the replay page and pictures of the yard."""
