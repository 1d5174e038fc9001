"""Typed, validated settings; TOML loading; the built-in scenarios, studies and procedures."""
