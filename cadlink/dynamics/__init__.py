"""The motion in time, and the forces that go with it."""
