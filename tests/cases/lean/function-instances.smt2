(set-info :status unsat)
(declare-fun r (Int Int) Int)
(assert (forall ((x Int) (y Int)) (=> (distinct x y) (< (r y x) (r x y)))))
(check-sat)
