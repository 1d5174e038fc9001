"""Many runs: simulations, MSE, tuning, conditioning and contraction tests."""
