; Right: sat, sat.
(declare-const r Real)
(declare-const n Int)
(assert (= r 3))
(assert (= (^ (* 2 (^ r 0)) (- 1)) 0.5))
(check-sat)
(assert (= (mod n 2) 0))
(check-sat)
