; The models have a >= 6, off the grid that the product in a false clause brings in.
(set-info :status sat)
(declare-const a Real)
(assert (forall ((x Real)) (=> (>= x a) (>= x 6))))
(assert (or (> a 0) (forall ((x Real)) (and (>= x 0) (>= (* a a x x) 0)))))
(check-sat)
