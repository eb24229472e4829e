(set-info :status unsat)
(assert (> (sqrt 2) 1.5))
(check-sat)
