"""The wires to other programs and computers, and what is said on them."""
