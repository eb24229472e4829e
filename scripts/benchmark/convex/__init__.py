"""Dense convex problems, from the model to the answer, beside CVXPY with Clarabel."""
