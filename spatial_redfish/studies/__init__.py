"""Simulating one scenario, evaluating many procedures, and tuning one."""
