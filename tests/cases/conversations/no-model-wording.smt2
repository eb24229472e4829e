; Boogie always asks for the model, and forgives only an error with "model is not available".
(assert false)
(check-sat)
(get-model)
