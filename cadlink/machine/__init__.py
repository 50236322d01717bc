"""What is made or bought: links, pins, the stack and the frame."""
