"""From a file of any format to sheets of cells, which have no meaning yet."""
