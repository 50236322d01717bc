"""Work that joins readers and writers: building, fitting and batches."""
