(set-info :status unsat)
(declare-const n Int)
(assert (= (mod (* n n) 251) 2))
(check-sat)
