"""What every layer needs: errors, units, kinds of keys, array types and files."""
