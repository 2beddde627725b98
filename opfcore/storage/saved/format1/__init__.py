"""What format 1 meant. It repeats names, defaults and arithmetic, which must never change."""
