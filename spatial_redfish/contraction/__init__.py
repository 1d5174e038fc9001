"""Tests of range contraction, their power, and what they conclude."""
