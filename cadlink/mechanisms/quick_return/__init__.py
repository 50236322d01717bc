"""The type quick-return. Its record is in method.py."""
